// The lists of a node's inputs and outputs, and the ends of a link.

import { el, icon } from "./dom.js";

function button(text, label, action) {
  return el("button", { type: "button", "aria-label": label, title: label, onclick: action }, text);
}

function linkItem(store, edge, node) {
  const selection = { nodes: [], edges: [edge.position] };
  const words = `the link from ${edge.tail} to ${edge.head}`;
  const other = edge.tail === node ? edge.head : edge.tail;
  const remove = async () => {
    const fault = await store.operate({ op: "delete", selection });
    store.toastFault(fault);
    if (!fault) store.set({ selection: { nodes: [node], edges: [] } });
  };
  const select = button(other, `Select ${words}`, () => store.set({ selection }));
  return el("li", {}, select, button(icon("close"), `Remove ${words}`, remove));
}

function list(title, items) {
  const body = items.length ? el("ul", { "aria-label": title }, ...items) : el("span", { class: "field-help" }, "None");
  return el("div", { class: "form-links" }, el("span", { class: "form-links-title" }, title), body);
}

/** Return the lists for the one selected entry. */
export function linkLists(store, outline, entry) {
  if ("position" in entry) {
    const end = (id) => {
      const select = () => store.set({ selection: { nodes: [id], edges: [] } });
      return el("li", {}, button(id, `Select ${id}`, select));
    };
    return [list("Ends", [end(entry.tail), end(entry.head)])];
  }
  if (!("id" in entry)) return [];
  const items = (positions) => positions.map((position) => linkItem(store, outline.edges[position], entry.id));
  if (!outline.directed) return [list("Links", items([...entry.inputs, ...entry.outputs]))];
  return [list("Inputs", items(entry.inputs)), list("Outputs", items(entry.outputs))];
}

/** Return a text that changes whenever the lists would. */
export function linksKey(outline, entry) {
  const positions = [...(entry.inputs ?? []), ...(entry.outputs ?? [])];
  return JSON.stringify(positions.map((at) => [at, outline.edges[at].tail, outline.edges[at].head]));
}
