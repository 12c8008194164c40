// The Download menu. A picture or a report is made for the measure and the time that the page shows.

import { button, el, icon } from "./dom.js";

const OFFERS = [
  { kind: "pdf", label: "Report as PDF", picture: "file" },
  { kind: "html", label: "Report as HTML", picture: "file" },
  { kind: "xlsx", label: "Report as a workbook", picture: "table" },
  { kind: "svg", label: "Picture as SVG", picture: "picture" },
  { kind: "png", label: "Picture as PNG", picture: "picture" },
  { kind: "model", label: "Model as text", picture: "text" },
];
// The browser needs a file's address until it has begun to write the file.
const ADDRESS_LIFE_MS = 60_000;

export function downloadMenu(store) {
  const setOpen = (open) => {
    menu.hidden = !open;
    opener.setAttribute("aria-expanded", open);
    if (open) items[0].focus();
  };
  const close = () => {
    opener.focus();
    setOpen(false);
  };
  const items = OFFERS.map(({ kind, label, picture }) => {
    const choose = () => {
      close();
      store.emit("download", kind);
    };
    const props = { type: "button", class: "menu-item", role: "menuitem", tabindex: -1, onclick: choose };
    return el("button", props, icon(picture), label);
  });
  const onKey = (event) => {
    const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    if (step) items.at((items.indexOf(event.target) + step) % items.length).focus();
    else if (event.key === "Escape") close();
    else return;
    event.preventDefault();
  };
  const menu = el("div", { class: "menu", role: "menu", "aria-label": "Download", onkeydown: onKey }, items);
  const opener = button("Download", () => setOpen(menu.hidden), { icon: "download", kind: "primary" });
  opener.append(icon("chevron-down"));
  opener.setAttribute("aria-haspopup", "menu");
  const holder = el("div", { class: "menu-holder" }, opener, menu);
  // Some browsers give no focus to a button that is clicked, which would close the menu before the click.
  menu.addEventListener("mousedown", (event) => event.preventDefault());
  holder.addEventListener("focusout", (event) => holder.contains(event.relatedTarget) || setOpen(false));
  setOpen(false);
  store.on("download", (kind) => download(store, kind));
  return holder;
}

async function download(store, kind) {
  const { doc, measure, time } = await store.enqueue(() => ({ ...store.state }));
  if (kind === "model") {
    deliver(new Blob([doc.text]), doc.file?.split("/").pop() ?? `model.${doc.form}`);
    return;
  }
  const asked = store.call("download", { doc, kind, measure, time });
  store.emit("toast", { text: `Making the ${kind.toUpperCase()} file…`, until: asked });
  const reply = await asked;
  if (reply.blob) deliver(reply.blob, reply.name);
  else if (reply.fault) store.toastFault({ ...reply.fault, message: `No file was made: ${reply.fault.message}` });
  else store.toast(`The ${kind.toUpperCase()} file was given up for a newer download.`);
}

function deliver(blob, name) {
  const address = URL.createObjectURL(blob);
  el("a", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), ADDRESS_LIFE_MS);
}
