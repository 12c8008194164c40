// What the form and the grid share: reading the outline's entries, and turning typed text into changes.

import { confirmUnit, dependsOnUnit, UNIT_FIELDS } from "./time_unit.js";

const BARE_NUMBER = /^[\d\s.,]*(e[-+]?\d+)?$/i;

/** Return the fields of the attribute table, by name. */
export function fieldsOf(store) {
  return new Map((store.state.fields ?? []).map((field) => [field.name, field]));
}

/** Return the outline's entry for an element, or undefined if it has none. */
export function entryOf(outline, element) {
  if ("node" in element) return outline.nodes.find((node) => node.id === element.node);
  return "edge" in element ? outline.edges[element.edge] : outline.graph;
}

/** Return the element that an entry stands for. */
export function elementOf(entry) {
  if ("id" in entry) return { node: entry.id };
  return "position" in entry ? { edge: entry.position } : { graph: true };
}

export function keyOf(element) {
  return JSON.stringify([element.node ?? null, element.edge ?? null]);
}

/** Return the name by which the user knows a node or a link. */
export function nameOf(entry) {
  return entry.id ?? entry.block ?? `${entry.tail} → ${entry.head}`;
}

/** Return the text of the value in force, whether it is written or inherited. */
export function textOf(entry, name) {
  if (Object.hasOwn(entry.unknown, name) && !Object.hasOwn(entry.written, name)) return entry.unknown[name];
  return entry.written[name] ?? entry.inherited[name] ?? "";
}

/** Return the error or the warning that belongs at a field. The name "" asks for that of the whole element. */
export function problemOf(store, entry, name) {
  const fault = store.state.fault;
  if (fault?.element && keyOf(fault.element) === keyOf(elementOf(entry))) {
    const spelt = name.trim().toLowerCase().replace(/[- ]/g, "_");
    if ((fault.attribute ?? "") === spelt) return { ...fault, severity: "error" };
  }
  return Object.hasOwn(entry.problems, name) ? entry.problems[name] : null;
}

export function sentence(text) {
  const capital = text.charAt(0).toUpperCase() + text.slice(1);
  return /[.?!]$/.test(capital) ? capital : `${capital}.`;
}

/** Return a problem as it reads at a field: with the field's label, and with values as they are typed there. */
export function inFieldWords(problem, field) {
  if (!field?.name || !field.places) return problem;
  const names = [field.name, ...field.aliases].join("|");
  const subject = new RegExp(`^(this is ignored, since )?(?:${names})(?= )`);
  const assignment = new RegExp(`\\b(?:${names})=(?:"([^"]*)"|(?=\\S))`, "g");
  // A hint that names another attribute too is about how they go together, and needs both names.
  const bareHint = problem.hint?.replace(assignment, "$1");
  const hint = bareHint && !/\w=/.test(bareHint.replace(/\(.*?\)/g, "")) ? bareHint : problem.hint;
  return { ...problem, message: problem.message.replace(subject, `$1${field.label}`), hint };
}

export function problemText(problem, field) {
  const { message, hint } = inFieldWords(problem, field);
  return [sentence(message), hint].filter(Boolean).join(" ");
}

/** Return the unit in which a bare number of this field is read, or "" if the text states its own. */
export function unitOf(field, outline, entry, text = "") {
  const unit = (entry && textOf(entry, "block_time_unit")) || outline.time_unit || "";
  if (!BARE_NUMBER.test(text)) return "";
  if (field.kind === "fit") return "per 10⁹ h";
  if (field.dimension === 1) return unit;
  return field.dimension === -1 ? `per ${unit.replace(/s$/, "")}` : "";
}

/** Return the change that gives an attribute some text. The server removes whatever that replaces. */
function changeFor(store, entry, field, text) {
  const attributes = { [field.name]: text || null };
  if (field.name === "copies" && !text) attributes.needed = null;
  const saysHowMany = ["needed", "standby", "capacity", "vote"].some((name) => textOf(entry, name));
  if (field.name === "copies" && text && text !== "1" && !saysHowMany) {
    attributes.needed = "1";
    store.toast("One of the copies is enough, so they are in parallel. Change Needed if more must work.");
  }
  return { element: elementOf(entry), attributes };
}

/** Tell whether the elements may have a new time unit. The user decides, if it gives any value another meaning. */
function mayChangeUnit(store, elements, text) {
  const { outline } = store.state;
  const isModel = elements.some((element) => element.graph);
  const after = text || (isModel ? "hours" : outline.time_unit);
  const unitNow = (entry) => textOf(entry, "block_time_unit") || outline.time_unit;
  const entries = isModel
    ? [outline.graph, ...outline.nodes, ...outline.edges].filter((entry) => !textOf(entry, "block_time_unit"))
    : elements.flatMap((element) => entryOf(outline, element) ?? []);
  const changed = entries.filter((entry) => unitNow(entry) !== after);
  const fields = [...fieldsOf(store).values()];
  const values = changed.flatMap((entry) => {
    const owner = entry === outline.graph ? "the model" : nameOf(entry);
    if (entry.kind === "subdiagram") return `any values in ${owner} that take their unit from here`;
    const bare = fields.filter((field) => dependsOnUnit(field, textOf(entry, field.name)));
    return bare.map((field) => `${field.label} of ${owner} (${textOf(entry, field.name)})`);
  });
  return values.length === 0 || confirmUnit(values, unitNow(changed[0]), after);
}

/** Give some text to one attribute of the elements that `elements()` returns when its turn comes. Return the fault. */
export async function write(store, elements, field, text) {
  if (UNIT_FIELDS.includes(field.name) && !(await store.enqueue(() => mayChangeUnit(store, elements(), text)))) {
    return null;
  }
  return store.operate(({ outline }) => {
    const entries = elements().flatMap((element) => entryOf(outline, element) ?? []);
    if (!entries.length) store.toast(`${field.label} was not set, since its block is no longer there.`, "error");
    const changes = entries.map((entry) => changeFor(store, entry, field, text));
    return changes.length ? { op: "set", changes, keep_selection: true } : null;
  });
}

/** Rename a node, and return the fault. Whatever else the user selects meanwhile stays selected. */
export async function rename(store, node, name) {
  const { outline } = store.state;
  let chosen = null;
  const stop = store.on("selection", (selection) => {
    if (store.state.outline === outline) chosen = selection;
  });
  const fault = await store.operate({ op: "rename", node, name });
  stop();
  if (chosen && !chosen.nodes.includes(node)) store.set({ selection: chosen });
  return fault;
}

export function focusDiagram() {
  const canvas = document.getElementById("canvas");
  (canvas.querySelector("[data-region-focus]") ?? canvas.querySelector("[tabindex]"))?.focus();
}
