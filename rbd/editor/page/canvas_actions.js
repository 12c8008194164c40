// What the diagram's commands do to the selection, and when they apply.

import { centre } from "./canvas_boxes.js";
import { askForCopies, askForName, askForVote } from "./canvas_popovers.js";

export class Actions {
  constructor(canvas) {
    this.canvas = canvas;
    this.store = canvas.store;
  }

  /** Applies an operation, and tells the user if it is refused. */
  async operate(operation) {
    const fault = await this.store.operate(operation);
    if (fault) {
      this.canvas.dropGestures();
      this.store.toastFault(fault);
    }
  }

  operateOnSelection(op, settings = {}) {
    return this.operate({ op, selection: this.canvas.selection, ...settings });
  }

  /** Returns the outline's entry for the one selected node, or null if the selection is anything else. */
  onlyNode() {
    const { nodes, edges } = this.canvas.selection;
    const isOne = nodes.length === 1 && edges.length === 0 && !this.canvas.innerItem;
    return isOne ? (this.canvas.nodeEntry(nodes[0]) ?? null) : null;
  }

  /** Says whether the selection holds anything besides the two ends of the diagram. */
  hasParts() {
    const { nodes, edges } = this.canvas.selection;
    if (this.canvas.innerItem) {
      return false;
    }
    return edges.length > 0 || nodes.some((node) => this.canvas.nodeEntry(node)?.kind !== "terminal");
  }

  series(side) {
    return this.operateOnSelection("series", { side });
  }

  /** Returns the group that the selection widens to, or null. A block of another file widens to its subdiagram. */
  widerGroup() {
    const { selection, scene, innerItem } = this.canvas;
    return innerItem ? selection : scene.groupAround(selection);
  }

  selectGroup() {
    this.canvas.select(this.widerGroup(), this.canvas.innerItem ? null : this.canvas.cursor);
  }

  /** Returns the selection that a vote would be made over. One branch stands for the parallel group around it. */
  voteTarget() {
    const { selection, selectedGroup, scene, innerItem } = this.canvas;
    const isRedundant = (group) => group?.kind === "parallel" || group?.kind === "vote";
    if (innerItem || selection.nodes.length === 0) {
      return null;
    }
    const isHandPicked = selection.nodes.length > 1 && !selectedGroup;
    if (isRedundant(selectedGroup) || isHandPicked || this.onlyNode()?.kind === "vote") {
      return selection;
    }
    const wider = scene.groupAround(selection);
    return isRedundant(wider) ? wider : null;
  }

  vote() {
    this.canvas.select(this.voteTarget());
    const selection = this.canvas.selection;
    const { branches, k } = this.#presentVote(selection.nodes);
    askForVote(this.canvas, { branches, k }, (needed) => this.operate({ op: "vote", selection, k: needed }));
  }

  /** Counts the branches that some nodes make up, and finds the vote at which they meet, if there is one. */
  #presentVote(ids) {
    const edges = this.store.state.outline.edges;
    const members = new Set(ids);
    const heads = (node) => node.outputs.map((position) => edges[position].head);
    const nodes = ids.map((id) => this.canvas.nodeEntry(id));
    const exits = nodes.filter((node) => heads(node).some((head) => !members.has(head)));
    const meeting = exits.length === 1 ? exits[0] : this.canvas.nodeEntry(exits.flatMap(heads)[0]);
    if (meeting?.kind === "vote") {
      return { branches: meeting.inputs.length, k: wholeNumber(meeting, "k") };
    }
    const meetAtJunction = exits.length === 1 && meeting.inputs.length > 1;
    return { branches: meetAtJunction ? meeting.inputs.length : exits.length, k: null };
  }

  copies() {
    const node = this.onlyNode();
    const present = { copies: wholeNumber(node, "copies"), needed: wholeNumber(node, "needed") };
    askForCopies(this.canvas, present, (chosen) => this.operate({ op: "copies", node: node.id, ...chosen }));
  }

  rename() {
    const node = this.onlyNode().id;
    askForName(this.canvas, node, (name) => this.operate({ op: "rename", node, name }));
  }

  link(from, to) {
    return this.operate({ op: "link", tail: from.nodes[0], head: to.nodes[0] });
  }

  linkStart() {
    const item = this.canvas.selected[0];
    return this.onlyNode() && this.canvas.canLink(item) ? item : null;
  }

  startLinking() {
    this.canvas.linking = { from: this.linkStart(), to: null };
    this.canvas.controls.refresh();
  }

  /** Points the link that is being made at an item. */
  aimLink(item) {
    const { linking, marks, controls } = this.canvas;
    if (!this.canvas.canLink(item) || item === linking.to) {
      return;
    }
    linking.to = item;
    marks.showRubberBand(centre(linking.from.box), centre(item.box), item);
    controls.refresh();
  }

  finishLink(item) {
    const from = this.canvas.linking.from;
    this.stopLinking();
    const isTarget = this.canvas.canLink(item) && item.nodes[0] !== from.nodes[0];
    return isTarget ? this.link(from, item) : null;
  }

  stopLinking() {
    if (this.canvas.linking) {
      this.canvas.linking = null;
      this.canvas.marks.clearGesture();
      this.canvas.controls.refresh();
    }
  }

  /** Returns the one selected shape, as the server describes it, or null. */
  #onlyShape() {
    const selected = this.canvas.selected;
    return selected.length === 1 ? (selected[0].shape ?? null) : null;
  }

  canOpen() {
    const shape = this.#onlyShape();
    return shape?.kind === "closed" && Boolean(shape.path);
  }

  canClose() {
    const shape = this.#onlyShape();
    return !this.canOpen() && Boolean(shape?.path || shape?.inside);
  }

  async toggleOpened() {
    const shape = this.#onlyShape();
    const path = shape.path ?? shape.inside.node;
    const opened = this.store.state.opened;
    this.store.set({ opened: this.canOpen() ? [...opened, path] : opened.filter((other) => other !== path) });
    if (!this.store.state.lost) {
      await nextChange(this.store, ["view", "fault", "lost"]);
    }
  }

  /** Returns the file of the selected subdiagram, or the one that the selected block lies in, or null. */
  innerFile() {
    const shape = this.#onlyShape();
    return shape?.file ?? shape?.inside?.file ?? null;
  }

  editFile() {
    // The editor may ask about unsaved work first, and the keys that answer it must not wait behind this command.
    this.store.openFile(this.innerFile());
  }
}

function nextChange(store, keys) {
  return new Promise((resolve) => {
    const stop = store.on(keys, () => {
      stop();
      resolve();
    });
  });
}

/** Returns a node's attribute if it is a plain whole number, and null if it is absent or a formula. */
function wholeNumber(node, attribute) {
  const text = node.written[attribute] ?? node.inherited[attribute] ?? "";
  return /^\d+$/.test(text) ? Number(text) : null;
}
