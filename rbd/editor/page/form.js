// The form for the selection, or for the model's settings when nothing is selected.

import { el } from "./dom.js";
import { elementOf, entryOf, focusDiagram, keyOf, nameOf, problemOf, problemText, rename, write } from "./entries.js";
import { isNeeded, layOut, sharedKind } from "./form_layout.js";
import { linkLists, linksKey } from "./form_links.js";

/** Return the entries that the form is about, or null while the outline has not caught up with the selection. */
function selectedEntries({ outline, selection }) {
  const nodes = (selection?.nodes ?? []).map((node) => entryOf(outline, { node }));
  const edges = (selection?.edges ?? []).map((edge) => entryOf(outline, { edge }));
  const entries = [...nodes, ...edges];
  if (entries.includes(undefined)) return null;
  // A group's junctions and links must not be given the data that are meant for its blocks.
  const blocks = entries.filter((entry) => entry.kind === "block" || entry.block);
  if (blocks.length) return blocks;
  const alike = entries.filter((entry) => entry.kind === entries[0].kind);
  return alike.length ? alike : [outline.graph];
}

/** The fields for one selection. A commit goes to that selection, even if the user has since moved on. */
class Form {
  constructor(store, entries) {
    this.store = store;
    this.outline = store.state.outline;
    this.entries = entries;
    this.newName = null;
    Object.assign(this, layOut(this));
    this.fields = [...this.first, ...this.sections.flatMap((section) => section.fields)];
    this.problem = el("div", { class: "form-problem", role: "alert" });
    this.links = el("div", { class: "form-connections" });
    const first = this.first.map((field) => field.element);
    const sections = this.sections.map((section) => section.element);
    this.element = el("div", { class: "form" }, this.heading, this.problem, ...first, this.links, ...sections);
  }

  set(field, text) {
    return write(
      this.store,
      () => (this.newName ? [{ node: this.newName }] : this.entries.map(elementOf)),
      field,
      text,
    );
  }

  async rename(name) {
    const before = this.newName;
    this.newName = name; // a commit that is queued behind this one must find the node by its new name
    const fault = await rename(this.store, before ?? this.entries[0].id, name);
    if (fault) this.newName = before;
    return fault;
  }

  update() {
    const inSight = new Set();
    const failure = this.first.find((field) => field.key === "failure");
    for (const field of this.first) {
      field.update();
      const isSpare = field.isOptional && !isNeeded(field.field.name, this.entries, failure?.field.name);
      field.element.hidden = Boolean(isSpare);
      if (!isSpare) inSight.add(field.field.name);
    }
    for (const section of this.sections) this.updateSection(section, inSight);
    this.showOtherProblems();
    const key = this.entries.length === 1 ? linksKey(this.outline, this.entries[0]) : null;
    if (key !== null && key !== this.linksKey) {
      this.linksKey = key;
      this.links.replaceChildren(...linkLists(this.store, this.outline, this.entries[0]));
    }
  }

  updateSection(section, inSight) {
    for (const field of section.fields) {
      field.update();
      // A choice above stands for its whole group, unless the selection has more than one of them.
      const choice = this.first.find((each) => each.key === field.field.group);
      const isChosenAbove = choice && (!field.hasValue || choice.stated().length === 1);
      field.element.hidden = inSight.has(field.field.name) || Boolean(isChosenAbove);
    }
    const shown = section.fields.filter((field) => !field.element.hidden);
    // Every new model states its format, which is no reason to unfold a section.
    const used = shown.filter((field) => field.hasValue && field.field.name !== "format").length;
    const hasProblem = shown.some((field) => field.currentProblem());
    if ((used && !section.used) || (hasProblem && !section.hadProblem)) section.element.open = true;
    section.used = used;
    section.hadProblem = hasProblem;
    section.count.textContent = used ? String(used) : "";
    section.element.hidden = !shown.length;
  }

  /** Show the problems that have no field of their own. */
  showOtherProblems() {
    const texts = this.entries.flatMap((entry) => {
      const problem = problemOf(this.store, entry, "");
      if (!problem) return [];
      return this.entries.length > 1 ? `${nameOf(entry)}: ${problemText(problem)}` : problemText(problem);
    });
    const text = texts.join(" ");
    if (this.problem.textContent !== text) this.problem.textContent = text;
  }

  /** Return what the user was doing in the form, for one that takes its place. */
  activity() {
    const field = this.fields.find((each) => each.element.contains(document.activeElement));
    const open = this.sections.filter((section) => section.element.open).map((section) => section.title);
    if (!field) return { open };
    const { value, selectionStart, selectionEnd } = field.input;
    const typed = field.isDirty ? value : null;
    field.input.value = field.shown; // so that losing the focus commits nothing
    const inSelect = document.activeElement === field.select;
    return { open, key: field.key, chosen: field.chosen, inSelect, typed, selectionStart, selectionEnd };
  }

  resume({ open, key, chosen, inSelect, typed, selectionStart, selectionEnd }) {
    for (const section of this.sections) section.element.open ||= open.includes(section.title);
    const field = this.fields.find((each) => each.key === key);
    if (!field) return;
    field.chosen = chosen;
    this.update();
    if (typed !== null) field.input.value = typed;
    (inSelect ? field.select : field.input).focus();
    field.input.setSelectionRange?.(selectionStart, selectionEnd);
  }

  focus() {
    const shown = this.fields.filter((field) => !field.element.hidden);
    const faulty = shown.find((each) => each.currentProblem()?.severity === "error");
    // What is typed next is meant as data, and Rename has a key of its own.
    const failure = shown.find((each) => each.key === "failure");
    const data = shown.find((each) => this.first.includes(each) && each.key !== "node-name");
    const field = faulty ?? failure ?? data ?? shown[0];
    field.input.focus();
    field.input.select?.();
  }
}

export function mount(element, store) {
  let form = null;
  let subject = null; // the elements that the form is about
  let shape = null; // what decides which fields it has
  let wantsFocus = false;

  function refresh() {
    const { outline, fields } = store.state;
    const entries = outline && fields ? selectedEntries(store.state) : null;
    if (!entries) return;
    const newSubject = entries.map((entry) => keyOf(elementOf(entry))).join();
    const newShape = JSON.stringify([sharedKind(entries), entries.map((entry) => Object.keys(entry.unknown))]);
    if (newSubject !== subject || newShape !== shape) {
      const isRenamed = form?.newName && form.newName === entries[0].id;
      const activity = form && (newSubject === subject || isRenamed) ? form.activity() : null;
      for (const field of form?.fields ?? []) field.commit();
      form = new Form(store, entries);
      subject = newSubject;
      shape = newShape;
      element.replaceChildren(form.element);
      form.update();
      if (activity) form.resume(activity);
      else element.scrollTop = 0;
    } else {
      form.outline = outline;
      form.entries = entries;
      form.update();
    }
    if (wantsFocus) form.focus();
    wantsFocus = false;
  }

  store.on(["outline", "selection", "fault"], refresh);
  store.on("edit-selection", () => {
    wantsFocus = true;
    refresh();
  });
  element.addEventListener("keydown", (event) => {
    if (event.key !== "Escape") return;
    event.stopPropagation();
    focusDiagram();
  });
  refresh();
}
