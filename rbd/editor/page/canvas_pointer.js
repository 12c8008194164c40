// The pointer on the diagram: clicks select, and a drag pans, draws a link or gathers blocks.

import { between, centre, contains } from "./canvas_boxes.js";

// A press that moves fewer pixels than this is a click.
const DRAG_DISTANCE = 5;
// One notch of a wheel would zoom too far if it counted in full, whereas a pinch sends many small steps.
const LARGEST_WHEEL_STEP = 25;
const ZOOM_PER_WHEEL_UNIT = 0.01;
const PIXELS_PER_LINE = 20;
// A drag that comes this near the frame's edge pans the picture, so that it can reach blocks out of view.
const EDGE_WIDTH = 24;

export class Pointer {
  #press = null;
  #fingers = new Map();
  #hoveredGroup = null;

  constructor(canvas) {
    this.canvas = canvas;
    const surface = canvas.surface;
    surface.addEventListener("pointerdown", (event) => this.#down(event));
    surface.addEventListener("pointermove", (event) => this.#move(event));
    surface.addEventListener("pointerup", (event) => this.#up(event));
    surface.addEventListener("pointercancel", () => this.cancel());
    surface.addEventListener("pointerleave", () => this.hover(null));
    surface.addEventListener("dblclick", (event) => this.#doubleClick(event));
    canvas.frame.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
  }

  get isDragging() {
    return Boolean(this.#press?.drag);
  }

  cancel() {
    this.#fingers.clear();
    this.#endPress();
  }

  hover(group) {
    if (group !== this.#hoveredGroup) {
      this.#hoveredGroup = group;
      this.canvas.marks.showHoveredGroup(group);
    }
  }

  #endPress() {
    this.#press = null;
    this.canvas.marks.clearGesture();
    delete this.canvas.surface.dataset.drag;
  }

  #itemUnder(event) {
    // The event's target will not do, since the surface captures the pointer.
    return this.canvas.scene.itemAt(document.elementFromPoint(event.clientX, event.clientY));
  }

  #down(event) {
    if (event.button > 1) {
      return;
    }
    this.canvas.surface.setPointerCapture(event.pointerId);
    this.#fingers.set(event.pointerId, this.canvas.viewport.framePoint(event));
    if (this.#fingers.size > 1) {
      this.#endPress();
      return;
    }
    this.#press = {
      event,
      item: this.#itemUnder(event),
      start: this.canvas.viewport.picturePoint(event),
      drag: null,
    };
  }

  #move(event) {
    const { viewport, marks } = this.canvas;
    const before = this.#fingers.get(event.pointerId);
    if (!before) {
      this.hover(this.#groupUnder(event));
      return;
    }
    const now = viewport.framePoint(event);
    this.#fingers.set(event.pointerId, now);
    if (this.#fingers.size > 1) {
      this.#pinch(event.pointerId, before, now);
      return;
    }
    const press = this.#press;
    if (!press || !this.#startDrag(press, event)) {
      return;
    }
    if (press.drag === "pan") {
      viewport.panBy(now.x - before.x, now.y - before.y);
      return;
    }
    const point = viewport.picturePoint(event);
    if (press.drag === "gather") {
      marks.showMarquee(between(press.start, point));
    } else {
      marks.showRubberBand(centre(press.item.box), point, this.#linkTarget(press, event));
    }
    this.#panAtEdge(now);
  }

  /** Decides what a press is dragging, once it has moved far enough, and returns whether it has. */
  #startDrag(press, event) {
    if (press.drag) {
      return true;
    }
    if (Math.hypot(event.clientX - press.event.clientX, event.clientY - press.event.clientY) < DRAG_DISTANCE) {
      return false;
    }
    if (press.event.shiftKey) {
      press.drag = "gather";
    } else if (press.event.button === 0 && this.canvas.canLink(press.item)) {
      press.drag = "link";
    } else {
      press.drag = "pan";
    }
    this.canvas.surface.dataset.drag = press.drag;
    this.hover(null);
    return true;
  }

  #up(event) {
    const press = this.#press;
    this.#fingers.delete(event.pointerId);
    this.#endPress();
    if (!press) {
      return;
    }
    if (press.drag === "link") {
      const target = this.#linkTarget(press, event);
      if (target) {
        this.canvas.inTurn(() => this.canvas.actions.link(press.item, target));
      }
    } else if (press.drag === "gather") {
      const box = between(press.start, this.canvas.viewport.picturePoint(event));
      this.canvas.extendSelection(this.canvas.scene.shapes.filter((item) => contains(box, centre(item.box))));
    } else if (!press.drag && event.button === 0) {
      this.#click(press.item, event);
    }
  }

  #click(item, event) {
    const canvas = this.canvas;
    if (canvas.linking) {
      canvas.actions.finishLink(item);
    } else if (item && (event.shiftKey || event.ctrlKey || event.metaKey)) {
      canvas.toggleItem(item);
    } else if (item) {
      canvas.selectItem(item);
    } else {
      const group = this.#groupUnder(event);
      const isNew = group && group !== canvas.selectedGroup;
      canvas.select(isNew ? group : { nodes: [], edges: [] });
    }
  }

  #doubleClick(event) {
    const item = this.#itemUnder(event);
    if (item && !event.shiftKey && (item.shape?.path || this.canvas.canLink(item))) {
      this.canvas.selectItem(item);
      this.canvas.run(item.shape.path ? "open" : "rename");
    }
  }

  #groupUnder(event) {
    const { scene, viewport, linking } = this.canvas;
    const item = this.#itemUnder(event);
    if (linking) {
      this.canvas.actions.aimLink(item);
      return null;
    }
    return item ? scene.groupAround(item) : scene.groupAt(viewport.picturePoint(event));
  }

  #linkTarget(press, event) {
    const item = this.#itemUnder(event);
    return this.canvas.canLink(item) && item.nodes[0] !== press.item.nodes[0] ? item : null;
  }

  #panAtEdge(point) {
    const { viewport, frame } = this.canvas;
    const push = (at, length) => Math.max(0, EDGE_WIDTH - at) + Math.min(0, length - EDGE_WIDTH - at);
    if (!viewport.fitting) {
      viewport.panBy(push(point.x, frame.clientWidth), push(point.y, frame.clientHeight));
    }
  }

  #pinch(movedId, before, now) {
    const [, other] = [...this.#fingers].find(([id]) => id !== movedId);
    const spread = (point) => Math.max(1, Math.hypot(point.x - other.x, point.y - other.y));
    this.canvas.viewport.zoomBy(spread(now) / spread(before), centre(between(now, other)));
    this.canvas.viewport.panBy((now.x - before.x) / 2, (now.y - before.y) / 2);
  }

  #wheel(event) {
    event.preventDefault();
    const viewport = this.canvas.viewport;
    const unit = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : PIXELS_PER_LINE;
    // A pinch on a touchpad arrives as a wheel with Ctrl held.
    if (event.ctrlKey || event.metaKey) {
      const step = Math.max(-LARGEST_WHEEL_STEP, Math.min(LARGEST_WHEEL_STEP, event.deltaY * unit));
      viewport.zoomBy(Math.exp(-step * ZOOM_PER_WHEEL_UNIT), viewport.framePoint(event));
    } else if (event.shiftKey && event.deltaX === 0) {
      viewport.panBy(-event.deltaY * unit, 0);
    } else {
      viewport.panBy(-event.deltaX * unit, -event.deltaY * unit);
    }
  }
}
