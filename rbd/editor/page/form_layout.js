// Decide which fields a selection gets, and which of them a newcomer sees first.

import { el } from "./dom.js";
import { fieldsOf, nameOf, textOf } from "./entries.js";
import { ChoiceField, Field, NameField } from "./form_field.js";

const TITLES = { block: "Block", vote: "Vote", junction: "Junction", terminal: "Terminal", subdiagram: "Subdiagram" };
// The fields that stand above the sections. "failure" and "repair" are choices, and "?" marks one that shows if needed.
const FIRST = {
  graph: ["title", "time", "time_unit", "require"],
  block: ["failure", "?lambda_du", "?lambda_dd", "?test_interval", "repair", "copies", "?needed"],
  link: ["dir", "failure", "?lambda_du", "?lambda_dd", "?test_interval", "?name"],
  vote: ["k"],
  subdiagram: ["diagram", "parameters", "copies", "?needed"],
  terminal: [],
  junction: [],
};
const ABOUT = {
  graph: "Select a block in the diagram to give it data.",
  link: "A link never fails, unless you say how it does.",
  vote: "It works while enough of its inputs do.",
  terminal: "The system works while a route joins its ends.",
  junction: "It joins links, and never fails.",
};

function kindOf(entry) {
  return entry.kind ?? ("position" in entry ? "link" : "graph");
}

/** Return the kind of form that suits all the entries. */
export function sharedKind(entries) {
  const kinds = new Set(entries.map(kindOf));
  return kinds.size === 1 ? [...kinds][0] : "block";
}

function heading(entries, kind) {
  let title = kind === "graph" ? "Model settings" : (TITLES[kind] ?? `Link ${entries[0].tail} → ${entries[0].head}`);
  let about = ABOUT[kind];
  if (entries.length > 1) {
    title = `${entries.length} ${kind}s`;
    const names = entries.slice(0, 6).map(nameOf).join(", ");
    about = `A change goes to each of ${names}${entries.length > 6 ? " and the rest" : ""}.`;
  }
  return el("header", { class: "form-heading" }, el("h2", {}, title), el("p", { class: "field-help" }, about ?? ""));
}

/** Tell whether one of the optional first fields is needed beside the kind of failure data that is chosen. */
export function isNeeded(name, entries, failureKind) {
  const has = (other) => entries.some((entry) => textOf(entry, other));
  if (name === "needed") return has("copies") || has("needed");
  if (name === "name") return has("name");
  return ["lambda_du", "lambda_dd"].includes(failureKind) && name !== failureKind;
}

function section(title, fields) {
  const count = el("span", { class: "section-count" });
  const summary = el("summary", {}, title, count);
  const element = el("details", { class: "form-section" }, summary, ...fields.map((field) => field.element));
  return { title, element, count, fields, used: 0, hadProblem: false };
}

/** Return the parts of the form for its selected entries. */
export function layOut(form) {
  const { entries } = form;
  const kind = sharedKind(entries);
  const places = new Set(entries.map((entry) => ("id" in entry ? "node" : "position" in entry ? "edge" : "graph")));
  const table = [...fieldsOf(form.store).values()];
  const offered = table.filter((field) => [...places].every((place) => field.places.includes(place)));
  const inGroup = (group) => offered.filter((field) => field.group === group);
  const first = entries.length === 1 && "id" in entries[0] ? [new NameField(form)] : [];
  for (const word of FIRST[kind]) {
    const name = word.replace("?", "");
    const row = offered.find((field) => field.name === name);
    if (word === "failure") first.push(new ChoiceField(form, "How it fails", inGroup(word)));
    else if (word === "repair") first.push(new ChoiceField(form, "Repair", inGroup(word)));
    else if (row) first.push(Object.assign(new Field(form, row), { isOptional: word !== name }));
  }
  const bySection = new Map();
  for (const row of offered) {
    if (!bySection.has(row.section)) bySection.set(row.section, []);
    bySection.get(row.section).push(new Field(form, row, { key: `section-${row.name}` }));
  }
  const sections = [...bySection].map(([title, fields]) => section(title, fields));
  const unknown = [...new Set(entries.flatMap((entry) => Object.keys(entry.unknown)))].map((name) => {
    const row = { name, label: name, help: "It is kept in the file. Clear the value to remove it." };
    return new Field(form, row, { key: `other-${name}` });
  });
  if (unknown.length) sections.push(section("Other attributes", unknown));
  return { kind, heading: heading(entries, kind), first, sections };
}
