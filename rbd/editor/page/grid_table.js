// The table of the grid. Rows and cells are kept from one refresh to the next, and only what differs is touched.

import { pointingAt, refill } from "./answer_parts.js";
import { el } from "./dom.js";
import { elementOf, keyOf, nameOf, problemOf, problemText, textOf, unitOf } from "./entries.js";

export const NAME_COLUMN = { name: "", label: "Block", help: "The name of the block." };

function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

function setAttribute(element, name, value) {
  if (!value) element.removeAttribute(name);
  else if (element.getAttribute(name) !== value) element.setAttribute(name, value);
}

function shareCell() {
  const bar = el("span", { class: "share-track" }, el("span", { class: "share-bar" }));
  return el("td", { role: "gridcell", class: "share", "aria-readonly": "true" }, bar, el("span", {}));
}

function showShare(cell, share) {
  const [track, text] = cell.children;
  setText(text, share?.text ?? "");
  track.hidden = !share;
  track.firstChild.style.width = `${100 * (share?.share ?? 0)}%`;
  track.firstChild.style.background = share?.colour ?? "";
}

export function cellText(entry, column) {
  return column === NAME_COLUMN ? nameOf(entry) : textOf(entry, column.name);
}

export class Table {
  constructor(store) {
    this.store = store;
    this.entries = [];
    this.columns = [];
    this.head = el("tr", {});
    this.body = el("tbody", {});
    this.causes = el("tfoot", {});
    const roles = { role: "grid", "aria-label": "Blocks", "aria-multiselectable": "true" };
    this.element = el("table", { class: "blocks", ...roles }, el("thead", {}, this.head), this.body, this.causes);
  }

  cell(row, column) {
    return this.body.rows[row]?.cells[column];
  }

  show(entries, columns) {
    const titles = columns.map((column) => column.label);
    if (JSON.stringify(titles) !== this.titles) {
      this.titles = JSON.stringify(titles);
      const headings = titles.map((label, at) => el("th", { scope: "col", title: columns[at].help }, label));
      this.head.replaceChildren(...headings, el("th", { scope: "col" }, "Share of failure"));
      this.body.replaceChildren();
    }
    this.entries = entries;
    this.columns = columns;
    while (this.body.rows.length > entries.length) this.body.lastChild.remove();
    const missing = entries.length - this.body.rows.length;
    this.body.append(...Array.from({ length: missing }, () => this.newRow()));
    [...this.body.rows].forEach((row, at) => {
      for (const [position, column] of columns.entries()) this.showCell(row.cells[position], entries[at], column);
    });
    this.showShares();
  }

  newRow() {
    const cells = this.columns.map(() => el("td", { role: "gridcell", tabindex: "-1" }));
    return el("tr", {}, ...cells, shareCell());
  }

  showCell(cell, entry, column) {
    const text = cellText(entry, column);
    setText(cell, text);
    const problem = problemOf(this.store, entry, column.name);
    const isInherited = Object.hasOwn(entry.inherited, column.name);
    setAttribute(cell, "class", problem ? `has-${problem.severity}` : isInherited ? "is-inherited" : "");
    setAttribute(cell, "aria-invalid", problem?.severity === "error" ? "true" : "");
    setAttribute(cell, "title", problem ? problemText(problem, column) : isInherited ? "From a default" : "");
    // The unit stands by each bare value, since others in the column may state their own.
    const unit = text && unitOf(column, this.store.state.outline, entry, text);
    setAttribute(cell, "data-unit", unit);
  }

  showShares() {
    const { answer, answerFault, fault, stale } = this.store.state;
    const shares = (!fault && !answerFault && answer?.shares) || {};
    this.element.classList.toggle("has-old-shares", stale);
    [...this.body.rows].forEach((row, at) => {
      const name = nameOf(this.entries[at]);
      const share = Object.hasOwn(shares, name) ? shares[name] : null;
      showShare(row.lastChild, share);
    });
    const causes = (!fault && !answerFault && answer?.causes) || [];
    refill(this.causes, this.store, ...causes.map((cause) => this.causeRow(cause)));
  }

  /** Make the row of a common cause. It has no data to edit, since those belong to the blocks that it strikes. */
  causeRow(cause) {
    const kind = cause.single_point ? "Common cause, and a single point of failure" : "Common cause";
    const cell = (text, props) => el("td", { role: "gridcell", "aria-readonly": "true", ...props }, text);
    const about = this.columns.length > 1 ? cell(kind, { class: "muted", colspan: this.columns.length - 1 }) : null;
    const share = shareCell();
    showShare(share, cause);
    return el("tr", pointingAt(this.store, cause.blocks), cell(cause.name), about, share);
  }

  /** Mark the rows of the selection, and return the position of the first, or -1. */
  showSelection() {
    const { nodes = [], edges = [] } = this.store.state.selection ?? {};
    const keys = new Set([...nodes.map((node) => keyOf({ node })), ...edges.map((edge) => keyOf({ edge }))]);
    const selected = this.entries.map((entry) => keys.has(keyOf(elementOf(entry))));
    [...this.body.rows].forEach((row, at) => {
      setAttribute(row, "aria-selected", String(selected[at]));
    });
    return selected.indexOf(true);
  }
}
