// The grid of all the blocks, which is worked like a spreadsheet.

import { el } from "./dom.js";
import {
  elementOf,
  entryOf,
  fieldsOf,
  focusDiagram,
  problemOf,
  problemText,
  rename,
  textOf,
  write,
} from "./entries.js";
import { Paster } from "./grid_paste.js";
import { cellText, NAME_COLUMN, Table } from "./grid_table.js";

const PAGE = 10; // rows that Page Up and Page Down move by
const ADVICE = "Type in a cell, or paste rows from a spreadsheet, with headings such as Block, MTTF (h) and MTTR (h).";

class Grid {
  constructor(element, store) {
    this.store = store;
    this.table = new Table(store);
    this.paster = new Paster(store);
    this.names = []; // of the columns
    this.added = new Set(); // the columns that the user asked for
    this.newNames = new Map(); // of renamed blocks, for a cell that was opened before the new name came back
    this.row = 0;
    this.column = 0;
    this.anchor = 0; // the row from which Shift extends the selection
    this.editing = null; // the entry and the column of the cell that is being typed in
    this.input = el("input", { type: "text", class: "cell-input", autocomplete: "off" });
    this.input.hidden = true;
    this.adder = el("select", { class: "input", "aria-label": "Add column" });
    this.status = el("span", { class: "grid-status", role: "status" });
    this.empty = el("p", { class: "grid-empty" }, "There are no blocks yet. Click here and paste a table to add some.");
    this.scroller = el("div", { class: "grid-scroller", tabindex: "-1" }, this.table.element, this.empty, this.input);
    const bar = el("div", { class: "grid-bar" }, this.status, this.adder);
    element.replaceChildren(el("div", { class: "block-grid" }, bar, this.paster.element, this.scroller));
    this.listen();
  }

  listen() {
    const { body } = this.table;
    body.addEventListener("mousedown", (event) => {
      const cell = event.target.closest("td");
      if (!cell) return;
      event.preventDefault();
      this.finish();
      this.moveTo(cell.parentElement.sectionRowIndex, cell.cellIndex, { extend: event.shiftKey });
    });
    body.addEventListener("dblclick", () => this.edit());
    body.addEventListener("keydown", (event) => this.handle(event, this.cellKey(event)));
    this.input.addEventListener("keydown", (event) => this.handle(event, this.inputKey(event)));
    this.input.addEventListener("blur", () => document.hasFocus() && this.finish());
    this.adder.addEventListener("change", () => {
      this.names.push(this.adder.value);
      this.added.add(this.adder.value);
      this.refresh();
      this.moveTo(this.row, this.names.length);
    });
    // Browsers differ in where they send these events when the focus is on a cell.
    document.addEventListener("paste", (event) => this.hasFocus() && this.paste(event));
    document.addEventListener("copy", (event) => {
      if (!this.hasFocus() || this.editing || !this.entry) return;
      event.clipboardData.setData("text/plain", cellText(this.entry, this.field));
      event.preventDefault();
    });
  }

  get entry() {
    return this.table.entries[this.row];
  }

  get field() {
    return this.table.columns[this.column];
  }

  hasFocus() {
    return this.scroller.contains(document.activeElement);
  }

  handle(event, isHandled) {
    if (!isHandled) return;
    event.preventDefault();
    event.stopPropagation();
  }

  refresh() {
    const { outline, sheet } = this.store.state;
    if (!outline) return;
    if (sheet !== this.sheet) this.added.clear();
    this.sheet = sheet;
    const fields = [...fieldsOf(this.store).values()].filter((field) => field.places.includes("node"));
    const nodes = outline.nodes.filter((node) => ["block", "subdiagram"].includes(node.kind));
    const hasData = (edge) => edge.block || fields.some((field) => field.group && textOf(edge, field.name));
    const entries = [...nodes, ...outline.edges.filter(hasData)];
    const used = fields.filter((field) => entries.some((entry) => textOf(entry, field.name)));
    const usedNames = used.map((field) => field.name);
    const hadFocus = this.hasFocus();
    // An emptied column stays while the user works in the grid, so that the cells do not move.
    const kept = this.names.filter((name) => hadFocus || this.added.has(name) || usedNames.includes(name));
    this.names = [...new Set([...kept, ...usedNames])];
    if (!this.names.length && entries.length) this.names = ["reliability"];
    const columns = this.names.map((name) => fields.find((field) => field.name === name));
    // The current cell stays with its block when rows come or go above it.
    const row = entries.findIndex((entry) => "id" in entry && entry.id === this.entry?.id);
    if (row >= 0) {
      this.anchor = Math.max(0, this.anchor + row - this.row);
      this.row = row;
    }
    this.table.show(entries, [NAME_COLUMN, ...columns]);
    this.empty.hidden = entries.length > 0;
    this.scroller.tabIndex = entries.length ? -1 : 0;
    this.offerColumns(fields.filter((field) => !this.names.includes(field.name)));
    this.followSelection();
    if (this.editing) this.placeInput();
    else if (hadFocus) (this.cell ?? this.scroller).focus({ preventScroll: true });
  }

  offerColumns(fields) {
    if (this.offered === this.names.join() + fields.length) return;
    this.offered = this.names.join() + fields.length;
    const groups = [...new Set(fields.map((field) => field.section))].map((label) => {
      const members = fields.filter((field) => field.section === label);
      return el("optgroup", { label }, ...members.map((field) => el("option", { value: field.name }, field.label)));
    });
    this.adder.replaceChildren(el("option", { value: "" }, "Add column"), ...groups);
  }

  followSelection() {
    const first = this.table.showSelection();
    const isMoved = first >= 0 && !this.hasFocus() && first !== this.row;
    if (isMoved) this.anchor = first;
    this.point(isMoved ? first : this.row, this.column);
    if (isMoved) this.cell.scrollIntoView({ block: "nearest" });
  }

  /** Make a cell the current one, which is the grid's one stop for the Tab key. */
  point(row, column) {
    this.row = Math.max(0, Math.min(row, this.table.entries.length - 1));
    this.column = Math.max(0, Math.min(column, this.table.columns.length - 1));
    const cell = this.table.cell(this.row, this.column);
    if (this.cell && this.cell !== cell) this.cell.tabIndex = -1;
    this.cell = cell;
    if (cell) cell.tabIndex = 0;
    const problem = this.entry && problemOf(this.store, this.entry, this.field.name);
    const { label, help, example } = this.column ? this.field : {};
    const advice = label ? `${label}: ${help}${example ? ` For example, ${example}.` : ""}` : ADVICE;
    this.status.textContent = problem ? problemText(problem, this.field) : advice;
    this.status.dataset.severity = problem?.severity ?? "";
  }

  moveTo(row, column, { extend = false } = {}) {
    this.point(row, column);
    if (!this.cell) return;
    this.cell.focus({ preventScroll: true });
    this.cell.scrollIntoView({ block: "nearest", inline: "nearest" });
    if (!extend) this.anchor = this.row;
    const entries = this.table.entries.slice(Math.min(this.anchor, this.row), Math.max(this.anchor, this.row) + 1);
    const nodes = entries.flatMap((entry) => entry.id ?? []);
    const selection = { nodes, edges: entries.flatMap((entry) => entry.position ?? []) };
    if (JSON.stringify(selection) !== JSON.stringify(this.store.state.selection)) this.store.set({ selection });
  }

  /** Return the cell to which a key moves, or undefined. Tab leaves the grid at either end of a row. */
  destination(event) {
    const { row, column } = this;
    const far = event.ctrlKey || event.metaKey;
    const step = far ? Number.POSITIVE_INFINITY : 1;
    const beside = column + (event.shiftKey ? -1 : 1);
    return {
      ArrowUp: [row - step, column],
      ArrowDown: [row + step, column],
      ArrowLeft: [row, column - step],
      ArrowRight: [row, column + step],
      PageUp: [row - PAGE, column],
      PageDown: [row + PAGE, column],
      Home: [far ? 0 : row, 0],
      End: [far ? step : row, Number.POSITIVE_INFINITY],
      Tab: this.table.columns[beside] && [row, beside],
    }[event.key];
  }

  cellKey(event) {
    const destination = this.destination(event);
    const isPlain = !(event.ctrlKey || event.metaKey || event.altKey);
    if (destination) this.moveTo(...destination, { extend: event.shiftKey && event.key !== "Tab" });
    else if (event.key === "Enter" || event.key === "F2") this.edit();
    else if (event.key === "Escape") focusDiagram();
    else if (event.key === "Delete" || event.key === "Backspace") this.clear();
    else if (event.key.length === 1 && isPlain) this.edit(event.key);
    else return false;
    return true;
  }

  inputKey(event) {
    if (event.isComposing || !this.editing) return false;
    if (event.key === "Escape") this.editing = null;
    else if (!["Enter", "Tab", "ArrowUp", "ArrowDown"].includes(event.key)) return false;
    const onEnter = event.key === "Enter" && [this.row + (event.shiftKey ? -1 : 1), this.column];
    const destination = onEnter || this.destination(event) || [this.row, this.column];
    this.finish();
    this.moveTo(...destination);
    return true;
  }

  edit(typed) {
    if (!this.entry) return;
    const before = cellText(this.entry, this.field);
    this.editing = { entry: this.entry, field: this.field, before };
    this.input.value = typed ?? before;
    this.input.setAttribute("aria-label", `${this.field.label} of ${cellText(this.entry, NAME_COLUMN)}`);
    this.input.hidden = false;
    this.placeInput();
    this.input.focus();
    if (typed === undefined) this.input.select();
  }

  placeInput() {
    const { offsetLeft = 0, offsetTop = 0, offsetWidth = 0, offsetHeight = 0 } = this.cell ?? {};
    const box = { left: offsetLeft, top: offsetTop, width: offsetWidth, height: offsetHeight };
    for (const [side, length] of Object.entries(box)) this.input.style[side] = `${length}px`;
  }

  /** Close the cell that is being typed in, and commit its text. */
  finish() {
    const editing = this.editing;
    this.editing = null;
    this.input.hidden = true;
    const text = this.input.value.trim();
    if (!editing || text === editing.before) return;
    const { entry, field } = editing;
    if (field === NAME_COLUMN && "id" in entry) {
      this.newNames.set(entry.id, text);
      this.send(rename(this.store, entry.id, text));
    } else {
      this.write([entry], field === NAME_COLUMN ? fieldsOf(this.store).get("name") : field, text);
    }
  }

  clear() {
    const entries = this.table.entries.filter((_, at) => this.table.body.rows[at].ariaSelected === "true");
    if (this.column) this.write(entries.includes(this.entry) ? entries : [this.entry], this.field, "");
  }

  write(entries, field, text) {
    const current = (element) =>
      entryOf(this.store.state.outline, element) ? element : { node: this.newNames.get(element.node) };
    this.send(write(this.store, () => entries.map(elementOf).map(current), field, text));
  }

  async send(outcome) {
    this.store.toastFault(await outcome);
  }

  paste(event) {
    const text = event.clipboardData.getData("text/plain");
    if (this.editing && !/[\t\n]/.test(text.trim())) return; // this is part of one cell's text
    event.preventDefault();
    this.editing = null;
    this.finish();
    this.moveTo(this.row, this.column);
    const rows = this.table.entries.slice(this.row).map(elementOf);
    this.paster.paste({ text, rows, columns: this.table.columns.slice(this.column).map((field) => field.name) });
  }
}

export function mount(element, store) {
  const grid = new Grid(element, store);
  store.on(["outline", "fault"], () => grid.refresh());
  store.on("selection", () => grid.followSelection());
  store.on(["answer", "answerFault", "stale"], () => grid.table.showShares());
  grid.refresh();
}
