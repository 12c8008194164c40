// The minimal cut sets. Pointing at a set, or focusing it, lights its blocks in the diagram.

import { cautionBox, followDetails, noteList, pointingAt } from "./answer_parts.js";
import { el } from "./dom.js";

const STEPS = { ArrowDown: "nextElementSibling", ArrowUp: "previousElementSibling" };

export function mount(element, store) {
  let phase = null;
  followDetails(element, store, "cuts", ({ listings, notes }) => {
    const place = el("div", {});
    const summary = el("strong", {});
    const show = (listing) => {
      phase = listing.phase;
      summary.textContent = listing.summary;
      place.replaceChildren(setTable(listing, store));
    };
    show(listings.find((listing) => listing.phase === phase) ?? listings[0]);
    const onchange = (event) => show(listings[event.target.selectedIndex]);
    const options = listings.map((listing) => el("option", { value: listing.phase }, listing.phase));
    const picker = el("label", {}, "Phase ", el("select", { class: "input", value: phase, onchange }, options));
    const meaning = el("span", { class: "muted" }, "The system fails if all the blocks of any one set fail.");
    return el(
      "div",
      { class: "section cuts" },
      el("div", { class: "cuts-heading" }, phase === null ? null : picker, summary, meaning),
      notes.filter((note) => note.level === "caution").map((note) => cautionBox(store, note)),
      place,
      noteList(notes.filter((note) => note.level !== "caution")),
    );
  });
}

function setTable({ sets }, store) {
  const hasProbabilities = sets.some((set) => set.text);
  const headings = el(
    "tr",
    {},
    el("th", {}, "Blocks"),
    el("th", { class: "number" }, "Order"),
    hasProbabilities ? el("th", { class: "number", colspan: 2 }, "Probability") : null,
  );
  const rows = sets.map((set, index) => {
    const names = set.names.map((name) => [el("span", { class: "cut-name" }, name), " "]);
    return el(
      "tr",
      { tabindex: index === 0 ? 0 : -1, onkeydown: moveFocus, ...pointingAt(store, set.blocks) },
      el("td", {}, names),
      el("td", { class: "number" }, String(set.order)),
      hasProbabilities ? probabilityCells(set, sets[0].probability) : null,
    );
  });
  return el("table", { "aria-label": "Minimal cut sets" }, el("thead", {}, headings), el("tbody", {}, rows));
}

function probabilityCells(set, largest) {
  const bar = el("span", {});
  bar.style.width = `${largest ? (100 * set.probability) / largest : 0}%`;
  const track = el("span", { class: "share-bar" }, bar);
  return [el("td", { class: "cut-bar" }, track), el("td", { class: "number" }, set.text)];
}

/** The table is one stop for the Tab key. The arrows move within it, and Enter selects a set's blocks. */
function moveFocus(event) {
  const row = event.currentTarget;
  if (event.key === "Enter") row.click();
  const next = row[STEPS[event.key]];
  if (!next) return;
  event.preventDefault();
  row.tabIndex = -1;
  next.tabIndex = 0;
  next.focus();
}
