// One field of the form. It lives as long as the selection does, so a refresh disturbs neither focus nor typing.

import { el } from "./dom.js";
import { problemOf, problemText, textOf, unitOf } from "./entries.js";

let fieldCount = 0;

export class Field {
  /** `form` supplies the store and the selected entries, and carries out a commit. */
  constructor(form, field, { key = field.name, title = field.label, beside = null } = {}) {
    this.form = form;
    this.field = field;
    this.key = key;
    this.shown = ""; // the text that the model has, or that is on its way to it
    this.pending = 0;
    this.refusal = null;
    fieldCount += 1;
    const id = `field-${fieldCount}`;
    const described = { id, class: "input", "aria-describedby": `${id}-problem ${id}-help` };
    this.input = field.choices?.length
      ? el("select", described, ...["", ...field.choices].map((value) => el("option", { value }, value || "Not set")))
      : el("input", { ...described, type: "text", autocomplete: "off" });
    this.input.spellcheck = false;
    this.unit = el("span", { class: "field-unit" });
    this.origin = el("span", { class: "field-origin" }, "from a default");
    this.problem = el("p", { class: "field-problem", id: `${id}-problem`, role: "alert" });
    this.help = el("p", { class: "field-help", id: `${id}-help` });
    const label = el("label", { for: beside?.id ?? id }, title);
    const box = el("div", { class: "field-box" }, this.input, this.unit);
    const controls = el("div", { class: "field-controls" }, ...(beside ? [beside, box] : [box]));
    const head = el("div", { class: "field-head" }, label, this.origin);
    this.element = el("div", { class: "form-field" }, head, controls, this.problem, this.help);
    this.listen();
  }

  listen() {
    this.input.addEventListener("focus", () => {
      // An inherited value looks like a placeholder, so typing must replace it.
      if (this.element.classList.contains("is-inherited") && !this.isDirty) this.input.select?.();
    });
    this.input.addEventListener("blur", () => {
      if (document.hasFocus()) this.commit(); // a look at another window leaves the text half typed
    });
    this.input.addEventListener("input", () => {
      if (this.input.tagName === "SELECT") this.commit();
      else this.showUnit();
    });
    this.input.addEventListener("keydown", (event) => {
      if (event.key === "Escape") this.revert();
      if (event.key !== "Enter") return;
      event.preventDefault(); // the same key must not answer a dialog that the commit opens
      if (this.isDirty) this.refusal = null; // the user asks for another try
      this.commit();
    });
  }

  revert() {
    this.input.value = this.shown;
    this.refusal = null;
    this.update();
  }

  get isDirty() {
    return this.input.value.trim() !== this.shown.trim();
  }

  async commit() {
    const text = this.input.value.trim();
    if (!this.isDirty && this.refusal) this.revert();
    if (!this.isDirty || text === this.refusal?.text) return;
    const before = this.shown;
    this.shown = text;
    this.pending += 1;
    const fault = await this.send(text);
    this.pending -= 1;
    this.refusal = fault ? { ...fault, severity: "error", text } : null;
    if (fault) this.shown = before;
    if (!this.element.isConnected) this.form.store.toastFault(fault);
    this.update();
  }

  send(text) {
    return this.form.set(this.field, text);
  }

  texts() {
    return this.form.entries.map((entry) => textOf(entry, this.field.name));
  }

  get hasValue() {
    return this.texts().some(Boolean);
  }

  /** Return the problem of the first selected element that has one here. */
  currentProblem() {
    const { store, entries } = this.form;
    return this.refusal ?? entries.map((entry) => problemOf(store, entry, this.field.name)).find(Boolean);
  }

  update() {
    const texts = new Set(this.texts());
    const isMixed = texts.size > 1;
    if (!this.pending) this.show(isMixed ? "" : [...texts][0]);
    const { example, help } = this.field;
    this.input.setAttribute("placeholder", isMixed ? "Several values" : example ? `e.g. ${example}` : "");
    const isInherited = this.form.entries.every((entry) => Object.hasOwn(entry.inherited, this.field.name));
    this.origin.hidden = !isInherited;
    this.element.classList.toggle("is-inherited", isInherited);
    const isFilled = isMixed || this.shown;
    this.help.textContent = example && isFilled ? `${help} For example, ${example}.` : help;
    const problem = this.currentProblem();
    const message = problem ? problemText(problem, this.field) : "";
    if (this.problem.textContent !== message) this.problem.textContent = message;
    this.element.dataset.severity = problem?.severity ?? "";
    this.input.setAttribute("aria-invalid", String(problem?.severity === "error"));
    this.showUnit();
  }

  show(text) {
    const isTyping = this.isDirty;
    const isSelect = this.input.tagName === "SELECT";
    if (isSelect && ![...this.input.options].some((option) => option.value === text)) {
      this.input.append(el("option", { value: text }, text));
    }
    this.shown = text;
    if (!isTyping && this.input.value !== text) this.input.value = text;
  }

  showUnit() {
    const { outline, entries } = this.form;
    const units = new Set(entries.map((entry) => unitOf(this.field, outline, entry, this.input.value)));
    this.unit.textContent = units.size > 1 ? "own units" : [...units][0];
  }
}

/** The name of a node, which is no attribute. */
export class NameField extends Field {
  constructor(form) {
    super(form, { name: "", label: "Name", help: "" }, { key: "node-name" });
  }

  texts() {
    return [this.form.entries[0].id];
  }

  currentProblem() {
    return this.refusal;
  }

  send(text) {
    return this.form.rename(text);
  }
}

/** A choice among attributes that say one thing in different ways, with the value of the chosen one. */
export class ChoiceField extends Field {
  constructor(form, title, options) {
    const select = el("select", { class: "input", id: `choice-${options[0].group}` });
    select.append(...options.map((field) => el("option", { value: field.name }, field.label)));
    super(form, options[0], { key: options[0].group, title, beside: select });
    this.select = select;
    this.options = options;
    this.chosen = null; // a kind that the user has picked, and that has no value yet
    select.addEventListener("change", () => {
      // The old number means something else under the new kind, so it stays as it is until a new one is typed.
      this.chosen = options.find((field) => field.name === select.value);
      this.input.value = this.shown;
      this.refusal = null;
      form.update();
    });
  }

  stated() {
    return this.options.filter((field) => this.form.entries.some((entry) => textOf(entry, field.name)));
  }

  update() {
    const stated = this.stated();
    if (this.chosen && this.chosen.name === stated[0]?.name) this.chosen = null;
    if (!this.pending && !this.isDirty) this.field = this.chosen ?? stated[0] ?? this.field;
    this.select.value = this.field.name;
    this.input.setAttribute("aria-label", this.field.label);
    this.element.classList.toggle("is-wide", ["law", "expression"].includes(this.field.kind));
    super.update();
    const replaced = stated.find((field) => this.field.rivals.includes(field.name));
    if (replaced) this.help.textContent += ` ${replaced.label} stays in force until you enter a value.`;
    if (this.element.classList.contains("is-wide")) {
      this.help.textContent += ` Times are in ${textOf(this.form.entries[0], "block_time_unit") || this.form.outline.time_unit}.`;
    }
  }

  async commit() {
    await super.commit();
    if (this.shown) this.chosen = null;
  }
}
