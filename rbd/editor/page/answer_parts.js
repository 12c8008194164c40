// Pieces that the answer, the formula and the cut sets share: pointing at blocks, notes, and asking for details.

import { el, icon } from "./dom.js";

const NAMED_BLOCKS = 12;

/** Select the nodes and links that stand for some blocks. A block within a subdiagram selects the subdiagram. */
export function selectBlocks(store, blocks) {
  const nodes = new Set();
  const edges = new Set();
  for (const shape of store.state.view?.picture.shapes ?? []) {
    if (!shape.blocks.some((block) => blocks.includes(block))) continue;
    const node = shape.node ?? shape.inside?.node;
    if (node != null) nodes.add(node);
    else if (shape.edge != null) edges.add(shape.edge);
  }
  if (nodes.size || edges.size) store.set({ selection: { nodes: [...nodes], edges: [...edges] } });
}

/** Return the props of an element that lights some blocks while it is pointed at, and selects them on a click. */
export function pointingAt(store, blocks) {
  const light = () => store.set({ highlight: blocks });
  const dim = () => store.state.highlight === blocks && store.set({ highlight: [] });
  const onclick = () => selectBlocks(store, blocks);
  return { onpointerenter: light, onfocusin: light, onpointerleave: dim, onfocusout: dim, onclick };
}

/** Replace a panel's content. An element that is removed gets no event that would put its light out. */
export function refill(element, store, ...children) {
  const inUse = element.matches(":hover, :focus-within");
  element.replaceChildren(...children.flat().filter(Boolean));
  if (inUse && store.state.highlight.length) store.set({ highlight: [] });
}

/** Make a button for each of the first few blocks, and one that selects them all. */
export function blockButtons(store, blocks) {
  const chip = (label, names) =>
    el("button", { type: "button", class: "block-chip", ...pointingAt(store, names) }, label);
  const all = blocks.length > 1 ? chip(`Select all ${blocks.length}`, blocks) : null;
  const each = blocks.slice(0, NAMED_BLOCKS).map((name) => chip(name, [name]));
  return blocks.length ? el("div", { class: "block-chips" }, each, all) : null;
}

/** Make a box with a caution, or with any other content that must not be missed. */
export function callout(kind, iconName, ...children) {
  return el("div", { class: `callout ${kind}` }, icon(iconName), el("div", {}, children));
}

export function cautionBox(store, note) {
  const action = (label, props) => el("button", { type: "button", class: "text-button", ...props }, label);
  const actions = note.measures.map(({ name, title }) =>
    action(`Switch to ${title}`, { onclick: () => store.set({ measure: name, time: null }) }),
  );
  if (note.blocks.length) actions.push(action("Show the blocks", pointingAt(store, note.blocks)));
  const show = actions.length ? el("div", { class: "callout-actions" }, actions) : null;
  return callout("caution", "warning", el("span", { class: "visually-hidden" }, "Caution: "), note.text, show);
}

export function noteList(notes) {
  const items = notes.map((note) => el("li", {}, note.text));
  return notes.length ? el("ul", { class: "note-list" }, items) : null;
}

/** Fill a tab with `render(details[tab])`. The server is asked only while that tab shows. */
export function followDetails(element, store, tab, render) {
  let asked = null;
  let turn = 0;
  async function update() {
    const { doc, measure, time, sheet, stale, answerFault } = store.state;
    if (store.state.tab !== tab || !doc) return;
    // The answer goes first, and no details are asked for while the user is typing.
    if (stale) {
      turn += 1;
      asked = null;
      if (answerFault && !element.hasChildNodes()) refill(element, store, message("Mend the model's fault first."));
      return;
    }
    const question = JSON.stringify([sheet, doc, measure, time]);
    if (question === asked) return;
    asked = question;
    turn += 1;
    const own = turn;
    element.setAttribute("aria-busy", "true");
    if (!element.hasChildNodes()) refill(element, store, message("Working it out…"));
    const reply = await store.call("details", { measure, time });
    if (own !== turn) return;
    if (reply.cancelled || reply.fault) asked = null;
    if (reply.cancelled) return;
    const part = reply.fault ?? reply[tab];
    refill(element, store, part.message ? message(part.message) : render(part));
    element.setAttribute("aria-busy", "false");
  }
  store.on("sheet", () => element.replaceChildren());
  store.on(["tab", "stale", "answerFault"], update);
  update();
}

function message(text) {
  return el("p", { class: "empty" }, text);
}
