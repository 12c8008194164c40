// The controls around the diagram: the tool bar, the handles on the selection, the zoom buttons and the hint.

import { centre } from "./canvas_boxes.js";
import { COMMANDS } from "./canvas_commands.js";
import { READABLE_SCALE, ZOOM_STEP } from "./canvas_viewport.js";
import { hintFor, spokenSelection } from "./canvas_words.js";
import { button, el, icon } from "./dom.js";

const TOOL_SETS = [
  ["series", "parallel", "vote", "copies"],
  ["add", "link"],
  ["group", "rename", "delete"],
];
// This is the distance in pixels from the selection to the middle of a handle.
const HANDLE_GAP = 15;

export class Controls {
  #tools = new Map();

  constructor(canvas) {
    this.canvas = canvas;
    this.toolbar = this.#makeToolbar();
    this.hint = el("p", { class: "canvas-hint", id: "canvas-hint" });
    this.announcer = el("p", { class: "visually-hidden", role: "status", "aria-label": "Selection" });
    this.handles = {
      before: this.#handle("seriesBefore", "Add a block before"),
      after: this.#handle("series", "Add a block after"),
      within: this.#handle("series", "Add a block into the link"),
      below: this.#handle("parallel", "Add a block alongside"),
    };
    this.first = this.#button({ class: "button primary canvas-first" }, "series", icon("plus"), "Add the first block");
    this.open = this.#button({ class: "button" }, "open");
    this.editFile = this.#button({ class: "button" }, "editFile");
    this.subdiagram = el("div", { class: "canvas-subdiagram-buttons" }, this.open, this.editFile);
    canvas.frame.append(...Object.values(this.handles), this.first, this.subdiagram, this.#makeZoom());
  }

  /** Brings the controls up to date with the selection. */
  refresh() {
    const { actions, scene, linking } = this.canvas;
    for (const [name, tool] of this.#tools) {
      tool.setAttribute("aria-disabled", String(!COMMANDS[name].applies(actions)));
    }
    this.#tools.get("link").setAttribute("aria-pressed", String(Boolean(linking)));
    this.canvas.surface.classList.toggle("canvas-linking", Boolean(linking));
    this.first.hidden = !scene.isBlank;

    const file = actions.innerFile();
    this.open.hidden = !COMMANDS.open.applies(actions);
    this.open.textContent = actions.canClose() ? "Close subdiagram" : COMMANDS.open.label;
    this.editFile.hidden = file === null;
    this.editFile.textContent = `Edit ${file}`;

    setText(this.hint, hintFor(this.canvas));
    setText(this.announcer, spokenSelection(this.canvas));
    this.place();
  }

  /** Moves the controls that follow the picture. */
  place() {
    const { viewport, scene, selection, selectedBox, selectedGroup, linking, innerItem, actions } = this.canvas;
    this.zoomLevel.textContent = `${Math.round(viewport.scale * 100)}%`;
    const node = actions.onlyNode();
    // In a picture that is shown small, the handles would cover the blocks next to the selection.
    const hasRoom = selectedBox && viewport.scale >= READABLE_SCALE;
    const hasHandles = hasRoom && (node || selectedGroup) && !linking && !innerItem && !scene.isBlank;
    const outline = this.canvas.store.state.outline;
    this.handles.before.hidden = !hasHandles || selection.nodes.includes(outline?.source);
    this.handles.after.hidden = !hasHandles || selection.nodes.includes(outline?.sink);
    this.handles.below.hidden = !hasHandles || node?.kind === "terminal";
    const wire =
      this.canvas.selected.length === 1 && selection.edges.length === 1 ? this.canvas.selected[0].link : null;
    this.handles.within.hidden = !wire;
    if (selectedBox) {
      const box = viewport.toFrame(selectedBox);
      const middle = centre(box);
      moveTo(this.handles.before, box.left - HANDLE_GAP, middle.y);
      moveTo(this.handles.after, box.right + HANDLE_GAP, middle.y);
      moveTo(this.handles.within, middle.x, middle.y);
      moveTo(this.handles.below, middle.x, box.bottom + HANDLE_GAP);
    }
  }

  /** Makes a button that runs a command, and hands the keyboard back to the diagram. */
  #button(properties, command, ...content) {
    const onclick = () => {
      this.canvas.focus();
      this.canvas.run(command);
    };
    return el("button", { type: "button", onclick, ...properties }, ...content);
  }

  #handle(command, name) {
    const title = `${COMMANDS[command].about} (${COMMANDS[command].key})`;
    const properties = { class: "canvas-handle", "aria-label": name, title, tabindex: "-1" };
    return this.#button(properties, command, icon("plus"));
  }

  #makeToolbar() {
    const sets = TOOL_SETS.map((names) => el("div", { class: "canvas-tool-set" }, ...names.map(this.#makeTool, this)));
    const toolbar = el(
      "div",
      { class: "toolbar canvas-toolbar", role: "toolbar", "aria-label": "Diagram tools" },
      ...sets,
    );
    // The tool bar is one stop for Tab, and the arrow keys move along it.
    const tools = [...this.#tools.values()];
    tools[0].tabIndex = 0;
    toolbar.addEventListener("keydown", (event) => {
      const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (step) {
        tools.at((tools.indexOf(event.target) + step) % tools.length).focus();
      }
    });
    return toolbar;
  }

  #makeTool(name) {
    const { label, about, key } = COMMANDS[name];
    const properties = { class: "button quiet", title: `${about} (${key})`, "aria-keyshortcuts": key, tabindex: "-1" };
    const tool = this.#button(properties, name, icon(COMMANDS[name].icon), el("span", {}, label));
    this.#tools.set(name, tool);
    return tool;
  }

  #makeZoom() {
    const viewport = this.canvas.viewport;
    const zoomButton = (label, key, name, action) =>
      button(label, action, { icon: name, kind: "quiet", iconOnly: true, title: `${label} (${key})` });
    this.zoomLevel = el("span", { class: "canvas-zoom-level" });
    return el(
      "div",
      { class: "canvas-zoom", role: "group", "aria-label": "Zoom" },
      zoomButton("Zoom out", "-", "minus", () => viewport.zoomBy(1 / ZOOM_STEP)),
      this.zoomLevel,
      zoomButton("Zoom in", "+", "plus", () => viewport.zoomBy(ZOOM_STEP)),
      zoomButton("Fit the diagram", "F", "fit", () => viewport.fit()),
    );
  }
}

function moveTo(element, x, y) {
  element.style.left = `${x}px`;
  element.style.top = `${y}px`;
}

/** Changes a text only if it differs, since a screen reader would read the same words again. */
function setText(element, text) {
  if (element.textContent !== text) {
    element.textContent = text;
  }
}
