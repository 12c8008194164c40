// The geometry of rectangles. A box is {left, top, right, bottom}, and a point is {x, y}.

export function centre(box) {
  return { x: (box.left + box.right) / 2, y: (box.top + box.bottom) / 2 };
}

export function area(box) {
  return (box.right - box.left) * (box.bottom - box.top);
}

export function padded(box, margin) {
  return { left: box.left - margin, top: box.top - margin, right: box.right + margin, bottom: box.bottom + margin };
}

export function contains(box, point) {
  return box.left <= point.x && point.x <= box.right && box.top <= point.y && point.y <= box.bottom;
}

/** Returns the box that has two points at opposite corners. */
export function between(one, other) {
  return {
    left: Math.min(one.x, other.x),
    top: Math.min(one.y, other.y),
    right: Math.max(one.x, other.x),
    bottom: Math.max(one.y, other.y),
  };
}

/** Returns the smallest box around some boxes, or null if there are none. */
export function around(boxes) {
  if (boxes.length === 0) {
    return null;
  }
  return boxes.reduce((whole, box) => ({
    left: Math.min(whole.left, box.left),
    top: Math.min(whole.top, box.top),
    right: Math.max(whole.right, box.right),
    bottom: Math.max(whole.bottom, box.bottom),
  }));
}

/** Returns the attributes of an SVG rectangle that covers a box. */
export function rectangle(box) {
  return { x: box.left, y: box.top, width: box.right - box.left, height: box.bottom - box.top };
}

// A step sideways counts this much more than a step ahead, so that an arrow key keeps to its row or column.
const SIDEWAYS_COST = 2.5;

/** Returns the item whose box comes next from a box in a direction, such as {x: 1, y: 0}, or null at the edge. */
export function nextInDirection(from, direction, items) {
  const start = centre(from);
  const halfLength = Math.abs(direction.x * (from.right - from.left) + direction.y * (from.bottom - from.top)) / 2;
  let best = null;
  let leastCost = Infinity;
  for (const item of items) {
    const end = centre(item.box);
    const ahead = (end.x - start.x) * direction.x + (end.y - start.y) * direction.y;
    const sideways = Math.abs((end.x - start.x) * direction.y + (end.y - start.y) * direction.x);
    // Of two items that are as near as each other, the upper one wins.
    const cost = ahead + SIDEWAYS_COST * sideways + end.y / 1000;
    if (ahead > halfLength && cost < leastCost) {
      best = item;
      leastCost = cost;
    }
  }
  return best;
}
