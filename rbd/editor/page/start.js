// The start screen, which offers a blank sheet and the examples.

import { copyPicture } from "./canvas_svg.js";
import { button, el, icon } from "./dom.js";
import { mayLeave, nameOf, sheetOf } from "./files.js";
import { focusRegion } from "./keyboard.js";
import { unsavedSheets } from "./sheets.js";

const BLANK = { name: "blank", title: "Blank sheet", about: "Start with one block, and build from there." };

/** Show an example, or the blank sheet, as a model that has no file yet. */
export async function openExample(store, name) {
  const reply = await store.call("example", { name });
  if (reply.fault) store.toastFault(reply.fault);
  else await store.show(sheetOf(reply));
}

/** Offer a new model, unless that would lose work. */
export async function startAnew(store) {
  const others = unsavedSheets(store).filter((sheet) => sheet.doc !== store.state.doc);
  if (others.length > 0) {
    store.toast(`${nameOf(others[0].doc)} has unsaved changes. Save or undo them first.`, "error");
  } else if (await mayLeave(store)) {
    showStart(store);
  }
}

export function showStart(store) {
  const choose = (name) => {
    dialog.close(name);
    store.enqueue(() => openExample(store, name));
    focusRegion(document.getElementById("stage"));
  };
  const offers = [BLANK, ...store.state.examples].map((example) => ({
    ...example,
    picture: el("span", { class: "card-picture", "aria-hidden": true }, example === BLANK && icon("plus")),
  }));
  const cards = offers.map(({ name, title, about, picture }) =>
    el(
      "button",
      {
        type: "button",
        class: "card",
        "aria-label": title,
        "aria-describedby": `about-${name}`,
        onclick: () => choose(name),
      },
      picture,
      el("strong", { class: "card-words" }, title),
      el("span", { class: "card-words muted small", id: `about-${name}` }, about),
    ),
  );
  const dialog = el(
    "dialog",
    { class: "dialog start", "aria-label": "New model" },
    el(
      "header",
      {},
      el("img", { src: "favicon.svg", alt: "", width: 44, height: 44 }),
      el(
        "div",
        { class: "spacer" },
        el("h2", {}, "Draw a reliability block diagram"),
        el("p", { class: "muted" }, "The answer and the weak spots follow as you draw."),
      ),
      button("Close", () => dialog.close(), { icon: "close", kind: "quiet", iconOnly: true }),
    ),
    el("div", { class: "cards" }, cards),
    el(
      "p",
      { class: "muted small" },
      "To open a model of your own, run ",
      el("code", { class: "mono" }, "rbd edit FILE"),
      ".",
    ),
  );
  dialog.addEventListener("close", () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
  cards[0].focus();
  // The server draws one view at a time, so these wait their turn with the model's own.
  for (const offer of offers.slice(1)) store.enqueue(() => dialog.open && drawExample(store, offer));
}

async function drawExample(store, { name, picture }) {
  const { doc } = await store.call("example", { name });
  const view = doc && (await store.call("view", { doc, opened: [] }));
  picture.replaceChildren(view?.picture ? copyPicture(view.picture.svg).svg : icon("parallel"));
}
