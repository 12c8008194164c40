// The page's state. The model's text is the only thing that is edited: the view and the answer follow from it.

import { call } from "./api.js";
import { History } from "./history.js";

const NOTHING = { nodes: [], edges: [] };
// The picture waits for this pause in typing, so that half a word is not reported as a fault.
const TYPING_DELAY_MS = 250;
// These keys describe one model, and start afresh when another is shown.
const FRESH = {
  view: null,
  outline: null,
  fault: null,
  warnings: [],
  selection: NOTHING,
  opened: [],
  measure: null,
  time: null,
  answer: null,
  answerFault: null,
  highlight: [],
  changedOnDisk: false,
};

export class Store {
  state = {
    ...FRESH,
    doc: null,
    // The text and stamp of the file that the work is based on. Both are null until there is such a file.
    base: { text: null, stamp: null },
    trail: [],
    parked: [],
    sheet: 0,
    answering: false,
    stale: false,
    lost: false,
    tab: null,
    textOpen: false,
    fields: null,
    examples: [],
  };
  history = new History();
  shortcuts = [];
  #listeners = new Map();
  #queue = Promise.resolve();
  #viewTurn = 0;
  #answerTurn = 0;
  #typingTimer = null;
  #nextSelection = null;

  /** Listen to changes of one or more keys, or to an event. Return a function that stops listening. */
  on(keys, listener) {
    const names = [keys].flat();
    for (const name of names) {
      if (!this.#listeners.has(name)) this.#listeners.set(name, new Set());
      this.#listeners.get(name).add(listener);
    }
    return () => {
      for (const name of names) this.#listeners.get(name).delete(listener);
    };
  }

  emit(name, detail) {
    for (const listener of [...(this.#listeners.get(name) ?? [])]) this.#tell(listener, detail);
  }

  /** Change the state, and ask the server for whatever the change puts out of date. */
  set(changes) {
    const changed = this.#assign(changes);
    if (!this.state.doc) return;
    if (changed.includes("opened")) this.#requestView();
    if (changed.includes("measure") || changed.includes("time")) this.#requestAnswer();
  }

  /** Call the server about the open model. */
  async call(name, body = {}) {
    const reply = await call(name, { doc: this.state.doc, ...body });
    this.#assign({ lost: Boolean(reply.fault?.lost) });
    return reply;
  }

  /** Run a task once those before it have ended, and return its result. */
  enqueue(task) {
    const result = this.#queue.then(task);
    this.#queue = result.catch(reportError);
    return result;
  }

  /** Apply an operation, or the one that a function makes from the state. Return its fault, or null. */
  operate(operation) {
    return this.enqueue(async () => {
      const before = this.state.doc;
      const made = typeof operation === "function" ? operation(this.state) : operation;
      if (!before || !made) return null;
      const reply = await this.call("operate", { operation: made });
      if (reply.fault) return reply.fault;
      if (reply.cancelled || this.state.doc.text !== before.text) {
        return { message: "The text changed meanwhile, so this change was not made.", hint: "Try it again." };
      }
      await this.replaceText(reply.text, reply.selection);
      this.emit("operated", reply);
      return null;
    });
  }

  /** Replace the text, as one step that can be undone. */
  async replaceText(text, selection) {
    if (text !== this.state.doc.text) {
      this.history.record(this.#step());
      await this.#showStep({ text, selection });
    } else if (selection) {
      this.#assign({ selection });
    }
  }

  /** Take the text as it stands after a key was pressed in the text pane. */
  type(text) {
    this.history.record(this.#step(), { typing: true });
    // Replies that are on their way are about an older text.
    this.#viewTurn += 1;
    this.#answerTurn += 1;
    // Links are known by their positions, which typing can change.
    this.#nextSelection = { nodes: this.state.selection.nodes, edges: [] };
    this.#assign({ doc: { ...this.state.doc, text }, stale: true });
    clearTimeout(this.#typingTimer);
    this.#typingTimer = setTimeout(() => this.refresh(), TYPING_DELAY_MS);
  }

  undo() {
    return this.enqueue(() => this.state.doc && this.#showStep(this.history.undo(this.#step())));
  }

  redo() {
    return this.enqueue(() => this.state.doc && this.#showStep(this.history.redo(this.#step())));
  }

  /** Return all that is needed to show the open model again, in a form that JSON can hold. */
  snapshot() {
    const { doc, base, selection, opened, measure, time } = this.state;
    return { doc, base, selection, opened, measure, time, history: { ...this.history } };
  }

  /** Show another model, from a snapshot or from a `doc` and its `base` alone. */
  show({ history, ...sheet }, trail = []) {
    this.history = new History(history);
    this.#nextSelection = sheet.selection;
    this.#assign({ ...FRESH, ...sheet, selection: NOTHING, trail, sheet: this.state.sheet + 1 });
    return this.refresh();
  }

  /** Ask for the view and the answer together. The promise waits for the view alone. */
  refresh() {
    clearTimeout(this.#typingTimer);
    const viewed = this.#requestView();
    this.#requestAnswer();
    return viewed;
  }

  openFile(file) {
    this.emit("open-file", file);
  }

  toast(text, kind = "info") {
    this.emit("toast", { text, kind });
  }

  toastFault(fault) {
    if (fault) this.emit("toast", { text: fault.message, hint: fault.hint, kind: "error" });
  }

  /** Bind keys to an action, and list them in the help. With no action they are only listed. */
  shortcut(keys, title, action, { group = "Diagram", typing = false } = {}) {
    this.shortcuts.push({ keys: [keys].flat(), title, action, group, typing });
  }

  #step() {
    return { text: this.state.doc.text, selection: this.state.selection };
  }

  async #showStep(step) {
    if (!step) return;
    // The selection names parts of the new text, so it waits for the new view.
    this.#nextSelection = step.selection;
    this.#assign({ doc: { ...this.state.doc, text: step.text }, stale: true });
    await this.refresh();
  }

  async #requestView() {
    this.#viewTurn += 1;
    const turn = this.#viewTurn;
    const reply = await this.call("view", { opened: this.state.opened });
    if (turn !== this.#viewTurn || reply.cancelled || reply.fault?.lost) return;
    const changes = { fault: reply.fault ?? null, warnings: reply.warnings ?? [] };
    if (reply.picture) changes.view = reply;
    if (reply.outline) {
      changes.outline = reply.outline;
      changes.selection = surviving(this.#nextSelection ?? this.state.selection, reply.outline);
      this.#nextSelection = null;
    }
    this.#assign(changes);
  }

  async #requestAnswer() {
    this.#answerTurn += 1;
    const turn = this.#answerTurn;
    this.#assign({ answering: true, stale: true });
    const reply = await this.call("answer", { measure: this.state.measure, time: this.state.time });
    if (turn !== this.#answerTurn) return;
    if (reply.cancelled) {
      // This page has sent no newer request, so another one has.
      const answerFault = { message: "Another tab of the editor interrupted this solve.", hint: "Reload the page." };
      this.#assign({ answering: false, answerFault });
    } else if (reply.fault) {
      this.#assign({ answering: false, answerFault: reply.fault });
    } else {
      this.#assign({ answering: false, answerFault: null, stale: false, answer: reply });
    }
  }

  /** Set the keys, tell each of their listeners once, and return the keys that changed. */
  #assign(changes) {
    const changed = Object.keys(changes).filter((key) => this.state[key] !== changes[key]);
    Object.assign(this.state, changes);
    const told = new Set();
    for (const key of changed) {
      for (const listener of [...(this.#listeners.get(key) ?? [])]) {
        if (!told.has(listener)) this.#tell(listener, this.state[key]);
        told.add(listener);
      }
    }
    return changed;
  }

  #tell(listener, value) {
    // An error in one part of the page must not leave the others showing an older model.
    try {
      listener(value, this.state);
    } catch (error) {
      reportError(error);
    }
  }
}

/** Return the part of a selection that the outline still has. */
function surviving(selection, outline) {
  const ids = new Set(outline.nodes.map((node) => node.id));
  const nodes = selection.nodes.filter((id) => ids.has(id));
  const edges = selection.edges.filter((position) => position < outline.edges.length);
  const whole = nodes.length === selection.nodes.length && edges.length === selection.edges.length;
  return whole ? selection : { nodes, edges };
}
