// The top bar: the model's name and the way back to outer models, undo and redo, saving and downloads.

import { button, el, icon } from "./dom.js";
import { downloadMenu } from "./downloads.js";
import { isUnsaved, nameOf, save } from "./files.js";
import { goBack } from "./sheets.js";
import { startAnew } from "./start.js";

export function mount(element, store) {
  const tool = (label, name, keys, action) =>
    button(label, action, { icon: name, kind: "quiet", iconOnly: true, title: `${label} (${keys})` });
  const separator = () => el("span", { class: "separator" });
  const toggleText = () => store.emit("toggle-text");
  const undo = tool("Undo", "undo", "Ctrl+Z", () => store.undo());
  const redo = tool("Redo", "redo", "Ctrl+Shift+Z", () => store.redo());
  const text = button("Text", toggleText, { icon: "text", kind: "quiet", title: "Show the model's text (Ctrl+E)" });
  const crumbs = el("nav", { class: "crumbs", "aria-label": "Open files" });
  element.append(
    el("span", { class: "brand" }, el("img", { src: "favicon.svg", alt: "", width: 24, height: 24 }), "rbd"),
    separator(),
    crumbs,
    el("span", { class: "spacer" }),
    undo,
    redo,
    separator(),
    text,
    separator(),
    button("New", () => startAnew(store), { icon: "file", kind: "quiet" }),
    button("Save as", () => save(store, { rename: true }), { kind: "quiet" }),
    button("Save", () => save(store), { icon: "save", title: "Save (Ctrl+S)" }),
    downloadMenu(store),
    tool("Help", "help", "?", () => store.emit("help")),
  );
  const render = () => {
    undo.disabled = store.history.past.length === 0;
    redo.disabled = store.history.future.length === 0;
    text.setAttribute("aria-pressed", store.state.textOpen);
    if (store.state.doc) renderName(crumbs, store);
  };
  store.on(["doc", "base", "trail", "textOpen"], render);
  render();
  bindKeys(store);
}

function bindKeys(store) {
  const anywhere = { group: "Model", typing: true };
  // A field that is being filled in has an undo of its own. The model's text shares the diagram's.
  const outsideFields = (action) => (event) => {
    const field = event.target.closest("input, textarea");
    return field?.dataset.typed ? false : action();
  };
  document.addEventListener("input", ({ target }) => {
    if (!target.closest("#text-pane")) target.dataset.typed = "yes";
  });
  for (const name of ["change", "focusout"]) {
    document.addEventListener(name, ({ target }) => target.removeAttribute("data-typed"));
  }
  store.shortcut(
    "Ctrl+Z",
    "Undo",
    outsideFields(() => store.undo()),
    anywhere,
  );
  store.shortcut(
    ["Ctrl+Shift+Z", "Ctrl+Y"],
    "Redo",
    outsideFields(() => store.redo()),
    anywhere,
  );
  store.shortcut("Ctrl+S", "Save", () => save(store), anywhere);
  store.shortcut("Ctrl+Shift+S", "Save under another name", () => save(store, { rename: true }), anywhere);
  store.shortcut("Ctrl+E", "Show or hide the text", () => store.emit("toggle-text"), anywhere);
}

function renderName(crumbs, store) {
  const { doc, base, trail } = store.state;
  const unsaved = isUnsaved(store.state);
  const outer = trail.map((sheet, depth) => {
    const label = nameOf(sheet.doc) + (isUnsaved(sheet) ? " (unsaved)" : "");
    return [button(label, () => goBack(store, depth), { kind: "quiet" }), icon("chevron-right")];
  });
  let mark = el("span", { class: "chip" }, base.stamp ? "Saved" : "No file yet");
  if (unsaved) mark = el("span", { class: "chip warning" }, "Unsaved changes");
  crumbs.replaceChildren(...outer.flat(), el("h1", {}, nameOf(doc)), mark);
  document.title = `${unsaved ? "• " : ""}${nameOf(doc)} – rbd`;
}
