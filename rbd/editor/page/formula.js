// The formula, set from the server's tokens. Pointing at a symbol lights its block.

import { cautionBox, followDetails, noteList, pointingAt } from "./answer_parts.js";
import { button, el } from "./dom.js";

const SPACED_SIGNS = new Set(["=", "+", "−"]);
const COMPLEMENT = ["(", "1", "−", undefined, ")"]; // a symbol's token has no text

export function mount(element, store) {
  followDetails(element, store, "formula", (formula) => render(formula, store));
}

function render(formula, store) {
  const [main, ...definitions] = formula.lines.map((tokens) => equation(tokens, store));
  const copy = (label, text) => button(label, () => copyText(text, store), { icon: "copy", kind: "small" });
  const legend = formula.legend.map(({ stem, meaning }) =>
    el("li", {}, el("span", { class: "math" }, symbol({ stem, sub: "x" }, store)), ` is ${meaning}.`),
  );
  return el(
    "div",
    { class: "section formula" },
    el("div", { class: "formula-tools" }, copy("Copy as text", formula.text), copy("Copy as LaTeX", formula.latex)),
    formula.notes.filter((note) => note.level === "caution").map((note) => cautionBox(store, note)),
    main,
    definitions.length ? [el("p", { class: "muted" }, "where"), definitions] : null,
    el("ul", { class: "note-list" }, legend),
    noteList(formula.notes.filter((note) => note.level !== "caution")),
  );
}

function equation(tokens, store) {
  const pieces = tokens.map((token) => {
    if (token.stem) return symbol(token, store);
    if (token.power) return el("sup", {}, token.power);
    // A line may break before a sign of a sum, or after one of a product.
    if (SPACED_SIGNS.has(token.text)) return ` ${token.text}\u00a0`;
    return token.text === "·" ? [el("span", { class: "times" }, token.text), el("wbr", {})] : token.text;
  });
  return el("p", { class: "math equation" }, withWholeComplements(tokens, pieces));
}

/** Return the pieces with each "(1 − P)" in an element within which no line breaks. */
function withWholeComplements(tokens, pieces) {
  const joined = [];
  for (let at = 0; at < tokens.length; at += 1) {
    const isComplement = COMPLEMENT.every((text, step) => tokens[at + step]?.text === text);
    if (isComplement) {
      joined.push(el("span", { class: "complement" }, pieces.slice(at, at + COMPLEMENT.length)));
      at += COMPLEMENT.length - 1;
    } else {
      joined.push(pieces[at]);
    }
  }
  return joined;
}

function symbol({ stem, sub, blocks }, store) {
  const props = blocks ? { class: "symbol of-block", ...pointingAt(store, blocks) } : { class: "symbol" };
  return el("span", props, el("var", {}, stem), sub ? el("sub", {}, sub) : null);
}

async function copyText(text, store) {
  try {
    await navigator.clipboard.writeText(text);
    store.toast("The formula is on the clipboard.", "success");
  } catch {
    store.toast("The browser did not let the page use the clipboard.", "error");
  }
}
