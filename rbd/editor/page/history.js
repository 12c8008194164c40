// Undo and redo, as two stacks of the model's texts.

const MOST_STEPS = 200;
// Keys that are pressed with no longer pause than this are undone together.
const TYPING_PAUSE_MS = 1000;

export class History {
  #typedAt = -Infinity;

  /** Each step is `{text, selection}`. */
  constructor({ past = [], future = [] } = {}) {
    this.past = past;
    this.future = future;
  }

  /** Note the step that a change is about to leave behind. */
  record(step, { typing = false } = {}) {
    const now = performance.now();
    const continues = typing && now - this.#typedAt < TYPING_PAUSE_MS;
    this.#typedAt = typing ? now : -Infinity;
    this.future = [];
    if (!continues) this.past = [...this.past, step].slice(-MOST_STEPS);
  }

  /** Make the next key start a step of its own. */
  endTyping() {
    this.#typedAt = -Infinity;
  }

  /** Return the step before the present one, if there is one. */
  undo(present) {
    return this.#move(this.past, this.future, present);
  }

  /** Return the step after the present one, if there is one. */
  redo(present) {
    return this.#move(this.future, this.past, present);
  }

  #move(from, to, present) {
    this.endTyping();
    if (from.length > 0) to.push(present);
    return from.pop();
  }
}
