// The keys of the diagram. Each waits for its turn, so that it acts on what the keys before it have left.

import { nextInDirection } from "./canvas_boxes.js";
import { COMMANDS } from "./canvas_commands.js";
import { ZOOM_STEP } from "./canvas_viewport.js";

const DIRECTIONS = {
  ArrowLeft: { x: -1, y: 0 },
  ArrowRight: { x: 1, y: 0 },
  ArrowUp: { x: 0, y: -1 },
  ArrowDown: { x: 0, y: 1 },
};
const COMMAND_OF_KEY = new Map(Object.entries(COMMANDS).map(([name, command]) => [command.key, name]));
COMMAND_OF_KEY.set("Backspace", "delete");

const OTHER_KEYS = new Map([
  ["K", selectNextLink],
  ["Enter", enter],
  ["Escape", leave],
  ["+", (canvas) => canvas.viewport.zoomBy(ZOOM_STEP)],
  ["=", (canvas) => canvas.viewport.zoomBy(ZOOM_STEP)],
  ["-", (canvas) => canvas.viewport.zoomBy(1 / ZOOM_STEP)],
  ["F", (canvas) => canvas.viewport.fit()],
]);

const HELP = [
  ["Arrows", "Move the selection; with Shift, add to it"],
  ...Object.values(COMMANDS).map((command) => [command.key, command.about]),
  ["K", "Select the links of a block, one by one"],
  ["Enter", "Go to the selection's form, or open a subdiagram"],
  ["Escape", "Select nothing"],
  ["F", "Fit the diagram; + and - zoom"],
];

export function listenToKeys(canvas) {
  for (const [keys, title] of HELP) {
    canvas.store.shortcut(keys, title, null);
  }
  document.body.addEventListener("keydown", (event) => {
    // With the focus nowhere, the keys go to the diagram. A replayed key has had its turn already.
    if (event.isTrusted && (event.target === canvas.surface || event.target === document.body)) {
      takeKey(canvas, event);
    }
  });
}

function takeKey(canvas, event) {
  if (event.key === "Escape" && canvas.pointer.isDragging) {
    canvas.pointer.cancel();
    return;
  }
  // While the diagram is busy, a key may be meant for a field that is about to open, and undo must keep its place.
  const isControl = event.ctrlKey || event.metaKey;
  const mustWait = isControl ? /^[szy]$/i.test(event.key) : event.key.length === 1 || event.key === "Tab";
  const isOurs = !isControl && !event.altKey && actionOf(event);
  if (isOurs || (canvas.isBusy && mustWait)) {
    event.preventDefault();
    canvas.focus();
    canvas.inTurn(() => press(canvas, event));
  }
}

function press(canvas, event) {
  const focused = document.activeElement;
  if (event.ctrlKey || event.metaKey) {
    sendAgain(focused, event);
  } else if (event.key === "Tab") {
    moveFocus(focused, event.shiftKey ? -1 : 1);
  } else if (focused.matches("input, textarea, select")) {
    replay(focused, event);
  } else {
    return actionOf(event)?.(canvas);
  }
  return null;
}

/** Returns the function that a key calls, or undefined. */
function actionOf(event) {
  if (Object.hasOwn(DIRECTIONS, event.key)) {
    return (canvas) => move(canvas, DIRECTIONS[event.key], { extend: event.shiftKey });
  }
  const key = event.key.length === 1 ? event.key.toUpperCase() : event.key;
  const command = (event.shiftKey && COMMAND_OF_KEY.get(`Shift+${key}`)) || COMMAND_OF_KEY.get(key);
  return command ? (canvas) => canvas.runNow(command) : OTHER_KEYS.get(key);
}

/** Gives a field a key that was typed before the field opened. */
function replay(field, event) {
  const key = event.key;
  if (key.length === 1) {
    document.execCommand("insertText", false, key);
  } else if (key === "Backspace") {
    document.execCommand("delete");
  } else if (field.type === "number" && (key === "ArrowUp" || key === "ArrowDown")) {
    field.stepUp(-DIRECTIONS[key].y);
    field.dispatchEvent(new Event("input", { bubbles: true }));
  } else {
    sendAgain(field, event);
  }
}

function sendAgain(element, { key, shiftKey, ctrlKey, metaKey }) {
  const settings = { key, shiftKey, ctrlKey, metaKey, bubbles: true, cancelable: true };
  element.dispatchEvent(new KeyboardEvent("keydown", settings));
}

/** Does what Tab would have done, had it not had to wait. */
function moveFocus(from, step) {
  const controls = [...document.querySelectorAll("a[href], button, input, select, textarea, summary, [tabindex]")];
  const stops = controls.filter((control) => control.tabIndex >= 0 && !control.disabled && control.checkVisibility());
  const next = stops[stops.indexOf(from) + step];
  next?.focus();
  next?.select?.();
}

function move(canvas, direction, { extend }) {
  const { linking, scene } = canvas;
  const shapes = scene.items.filter((item) => item.shape);
  if (linking) {
    const ends = shapes.filter((item) => canvas.canLink(item));
    const next = nextInDirection((linking.to ?? linking.from).box, direction, ends);
    if (next) {
      canvas.actions.aimLink(next);
      canvas.viewport.revealReadably(next.box);
    }
    return;
  }
  const from = canvas.cursor?.box ?? canvas.selectedBox;
  const next = from ? nextInDirection(from, direction, shapes) : firstBlock(shapes);
  if (!next) {
    return;
  }
  if (extend) {
    canvas.extendSelection([next]);
  } else {
    canvas.selectItem(next);
  }
  canvas.viewport.revealReadably(next.box);
}

/** Returns the block nearest to the top left corner, or an end of a diagram that has no blocks. */
function firstBlock(shapes) {
  const blocks = shapes.filter((item) => item.shape.kind !== "terminal");
  const distance = (item) => item.box.left + item.box.top;
  return (blocks.length > 0 ? blocks : shapes).toSorted((one, other) => distance(one) - distance(other))[0];
}

/** Selects the next of the links of the node that was selected last. A link needs no wire of its own for this. */
function selectNextLink(canvas) {
  const { nodes, edges } = canvas.selection;
  if (nodes.length > 0) {
    canvas.linksOwner = canvas.cursor?.nodes[0] ?? nodes[0];
  }
  const linksOf = (id) => [...(canvas.nodeEntry(id)?.outputs ?? []), ...(canvas.nodeEntry(id)?.inputs ?? [])];
  if (nodes.length === 0 && !linksOf(canvas.linksOwner).includes(edges[0])) {
    const outline = canvas.store.state.outline;
    canvas.linksOwner = outline?.edges[edges[0] ?? 0]?.tail;
  }
  const links = linksOf(canvas.linksOwner);
  if (links.length > 0) {
    canvas.actions.stopLinking();
    canvas.select({ nodes: [], edges: [links[(links.indexOf(edges[0]) + 1) % links.length]] });
  }
}

function enter(canvas) {
  if (canvas.linking) {
    return canvas.actions.finishLink(canvas.linking.to);
  }
  if (canvas.scene.isBlank && canvas.selected.length === 0) {
    return canvas.runNow("series");
  }
  if (canvas.actions.canOpen()) {
    return canvas.runNow("open");
  }
  if (canvas.innerItem) {
    return canvas.runNow("editFile");
  }
  canvas.store.emit("edit-selection");
  return null;
}

function leave(canvas) {
  if (canvas.linking) {
    canvas.actions.stopLinking();
  } else {
    canvas.select({ nodes: [], edges: [] });
  }
}
