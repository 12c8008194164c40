// The diagram: it shows the server's picture, keeps the selection, and turns gestures into operations.

import { Actions } from "./canvas_actions.js";
import { around } from "./canvas_boxes.js";
import { COMMANDS } from "./canvas_commands.js";
import { Controls } from "./canvas_controls.js";
import { listenToKeys } from "./canvas_keyboard.js";
import { Marks } from "./canvas_marks.js";
import { Pointer } from "./canvas_pointer.js";
import { Scene } from "./canvas_scene.js";
import { Viewport } from "./canvas_viewport.js";
import { el } from "./dom.js";

export function mount(element, store) {
  const canvas = new Canvas(store);
  element.classList.add("canvas");
  element.append(canvas.controls.toolbar, canvas.frame, canvas.controls.hint, canvas.controls.announcer);
  canvas.showPicture();
}

class Canvas {
  /** The selected shapes and wires. */
  selected = [];
  selectedGroup = null;
  /** The item that was selected last, from which the arrow keys move. */
  cursor = null;
  /** While the user picks the end of a new link, this is {from, to}. */
  linking = null;
  /** The node whose links the user is stepping through. */
  linksOwner = null;
  /** Whether a gesture is running, so that the next one must wait. */
  isBusy = false;
  #gestures = [];
  #holder = el("div", { class: "canvas-picture" });

  constructor(store) {
    this.store = store;
    this.scene = new Scene(this.#holder, null);
    this.marks = new Marks();
    const stage = el("div", { class: "canvas-stage" }, this.#holder, this.marks.overlay);
    const role = { role: "application", "aria-label": "Diagram", "aria-describedby": "canvas-hint", tabindex: "0" };
    this.surface = el("div", { class: "canvas-surface", "data-region-focus": true, ...role }, stage);
    this.frame = el("div", { class: "canvas-frame" }, this.surface, this.marks.legend);
    this.viewport = new Viewport(this.frame, stage, () => this.controls.place());
    this.actions = new Actions(this);
    this.controls = new Controls(this);
    this.pointer = new Pointer(this);
    listenToKeys(this);

    store.on("view", () => this.showPicture());
    store.on(["selection", "outline"], () => this.#showSelection());
    store.on("highlight", () => this.marks.showHighlight(this.scene, store.state.highlight));
    store.on(["answer", "stale"], () => this.#showAnswer());
    store.on("sheet", () => {
      this.viewport.fit();
      this.focus();
    });
  }

  get selection() {
    return this.store.state.selection;
  }

  /** The selected block within an opened subdiagram, or null. It belongs to another file. */
  get innerItem() {
    return this.cursor?.shape?.inside ? this.cursor : null;
  }

  get selectedBox() {
    return this.selectedGroup?.box ?? around(this.selected.map((item) => item.box));
  }

  /** Returns what the outline says of a node, or undefined. */
  nodeEntry(id) {
    return this.store.state.outline?.nodes.find((node) => node.id === id);
  }

  canLink(item) {
    return Boolean(item?.shape) && item.nodes.length === 1 && !item.shape.inside;
  }

  focus() {
    this.surface.focus({ preventScroll: true });
  }

  /**
   * Runs a gesture once those before it have finished and their picture is on show. A quick typist is ahead of the
   * server, and means each key for the selection that the key before it leaves.
   */
  inTurn(gesture, { first = false } = {}) {
    this.#gestures.splice(first ? 0 : this.#gestures.length, 0, gesture);
    if (!this.isBusy) {
      this.#runGestures();
    }
  }

  /** Forgets the gestures that are waiting, since they counted on one that has failed. */
  dropGestures() {
    this.#gestures = [];
  }

  async #runGestures() {
    this.isBusy = true;
    while (this.#gestures.length > 0) {
      try {
        // An undo, or a change in the form, may be under way too.
        await this.store.enqueue(() => {});
        await this.#gestures.shift()?.();
      } catch (error) {
        this.dropGestures();
        reportError(error);
      }
    }
    this.isBusy = false;
  }

  /** Runs a command in its turn. */
  run(name) {
    this.inTurn(() => this.runNow(name));
  }

  /** Runs a command if it applies, and otherwise says what it needs. */
  async runNow(name) {
    const command = COMMANDS[name];
    this.actions.stopLinking();
    if (command.applies(this.actions)) {
      await command.run(this.actions);
    } else {
      this.dropGestures();
      this.store.toast(command.needs, "info");
    }
  }

  select({ nodes, edges }, cursor = null) {
    // Links are known by their positions in the text, which an outdated picture may have wrong.
    if (edges.length > 0 && this.store.state.view?.outline !== this.store.state.outline) {
      this.store.toast("The picture is out of date. Mend the fault before you select a link.", "info");
      return;
    }
    this.cursor = cursor;
    this.store.set({ selection: { nodes: [...nodes], edges: [...edges] } });
  }

  selectItem(item) {
    this.select(item, item);
  }

  extendSelection(items) {
    const joined = (kind) => [...new Set([...this.selection[kind], ...items.flatMap((item) => item[kind])])];
    const outer = items.findLast((item) => !item.shape?.inside);
    this.select({ nodes: joined("nodes"), edges: joined("edges") }, outer ?? null);
  }

  toggleItem(item) {
    if (!this.selected.includes(item)) {
      this.extendSelection([item]);
      return;
    }
    const others = (kind) => this.selection[kind].filter((member) => !item[kind].includes(member));
    this.select({ nodes: others("nodes"), edges: others("edges") });
  }

  showPicture() {
    const picture = this.store.state.view?.picture ?? null;
    this.scene = new Scene(this.#holder, picture);
    this.cursor = this.scene.innerAgain(this.cursor);
    this.linking = null;
    this.pointer.cancel();
    this.pointer.hover(null);
    this.viewport.resize(this.scene);
    this.#showSelection();
    this.#showAnswer();
    this.marks.showHighlight(this.scene, this.store.state.highlight);
  }

  #showSelection() {
    const { nodes, edges } = this.selection;
    const isInner = this.innerItem && edges.length === 0 && nodes.length === 1 && nodes[0] === this.cursor.nodes[0];
    this.selected = isInner ? [this.cursor] : this.scene.itemsOf(this.selection);
    if (!this.selected.includes(this.cursor)) {
      this.cursor = this.selected.at(-1) ?? null;
    }
    this.selectedGroup = this.scene.groupOf(this.selection);
    this.marks.showSelection(this.scene, this.selected, this.selectedGroup);
    this.controls.refresh();
    this.viewport.reveal(this.cursor?.box ?? this.selectedBox);
  }

  #showAnswer() {
    const { answer, stale } = this.store.state;
    this.marks.showShares(this.scene, stale ? null : answer);
  }
}
