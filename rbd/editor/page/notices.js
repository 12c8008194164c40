// What the page says of its own accord: toasts, standing notices, the fault's banner, and that an answer is old.

import { button, el, icon } from "./dom.js";
import { fieldsOf, inFieldWords } from "./entries.js";
import { save } from "./files.js";
import { enter } from "./sheets.js";

const TOAST_MS = { success: 2500, info: 5000, error: 12_000 };
const TOAST_ICONS = { success: "check", info: "info", error: "error" };
const MOST_TOASTS = 3;
const RETRY_MS = 3000;

export function mount(store) {
  store.on("toast", toast);
  store.on("operated", () => {
    for (const refusal of document.querySelectorAll("#toasts .toast.error")) refusal.remove();
  });
  store.on(["lost", "changedOnDisk", "parked", "trail", "base"], () => renderNotices(store));
  store.on(["fault", "textOpen"], () => renderBanner(store));
  store.on(["stale", "fault", "lost", "answer"], () => renderStaleness(store.state));
  setInterval(() => store.state.lost && store.call("example", { name: "blank" }), RETRY_MS);
  store.on("lost", (lost) => {
    if (!lost && store.state.doc) store.refresh();
  });
}

/** Return a fault's place, message and hint. */
export function faultText(fault) {
  const line = fault.line ? `line ${fault.line}` : null;
  const place = [fault.is_elsewhere && fault.file, line, fault.block].filter(Boolean).join(", ");
  const message = place ? `${place}: ${fault.message}` : fault.message;
  const hint = fault.hint && el("div", { class: "fault-hint" }, fault.hint);
  return el("div", { class: "fault-text" }, el("strong", {}, message), hint);
}

/** Show a toast for a while, or until the promise `until` settles. */
function toast({ text, hint, kind = "info", until }) {
  const holder = document.getElementById("toasts");
  const element = el(
    "div",
    { class: `toast ${kind}` },
    until ? el("span", { class: "spinner" }) : icon(TOAST_ICONS[kind] ?? "info"),
    el("div", {}, text, hint && el("div", { class: "muted" }, hint)),
    button("Dismiss", () => element.remove(), { icon: "close", kind: "quiet", iconOnly: true }),
  );
  holder.append(element);
  if (holder.children.length > MOST_TOASTS) holder.firstChild.remove();
  if (until) until.finally(() => element.remove());
  else setTimeout(() => element.remove(), TOAST_MS[kind] ?? TOAST_MS.info);
}

function notice(kind, text, label, action) {
  const control = label && button(label, action, { kind: "small" });
  const props = { class: `notice ${kind}`, role: kind ? "alert" : "status" };
  return el("div", props, icon(kind ? "warning" : "info"), el("span", { class: "spacer" }, text), control);
}

function renderNotices(store) {
  const { doc, base, lost, changedOnDisk, trail, parked } = store.state;
  const notices = [];
  if (lost) {
    const text = "The editor's server does not answer, so nothing can be solved or saved. Is rbd edit still running?";
    notices.push(notice("danger", text, doc && "Download the model", () => store.emit("download", "model")));
  }
  if (changedOnDisk) {
    notices.push(
      notice("warning", `${doc.file} has changed on disk since you opened it.`, "Resolve…", () => save(store)),
    );
  }
  for (const sheet of parked) {
    const text = `${sheet.doc.file} has unsaved changes. The answer here uses its saved file, without them.`;
    notices.push(notice("warning", text, `Open ${sheet.doc.file}`, () => enter(store, sheet)));
  }
  if (trail.length > 0) {
    notices.push(notice("", "The answer here is for this file alone. The outer model uses it as it was last saved."));
  }
  if (base.convertedFrom) {
    notices.push(
      notice("", `Converted from ${base.convertedFrom}. Saving makes a new file, and leaves that one alone.`),
    );
  }
  if (base.warnings?.length > 0) {
    notices.push(
      notice("warning", base.warnings.join(" "), "Dismiss", () => store.set({ base: { ...base, warnings: [] } })),
    );
  }
  document.getElementById("notices").replaceChildren(...notices);
}

function renderBanner(store) {
  const { fault, textOpen } = store.state;
  const banner = document.getElementById("banner");
  banner.replaceChildren();
  if (!fault || textOpen) return;
  const show = () => store.emit("show-line", fault.is_elsewhere ? null : fault.line);
  const undo = store.history.past.length > 0 && button("Undo the change", () => store.undo());
  const props = { class: "notice danger", role: "alert" };
  // A fault that has a field is mended there, so its line in the closed text would only distract.
  const field = fault.element && fieldsOf(store).get(fault.attribute);
  const worded = field ? { ...inFieldWords(fault, field), line: null } : fault;
  banner.append(el("div", props, icon("error"), faultText(worded), undo, button("Show in the text", show)));
}

function renderStaleness({ stale, fault, lost, answer }) {
  for (const id of ["answer", "formula", "cuts"]) {
    document.getElementById(id).classList.toggle("is-stale", stale && answer !== null);
  }
  const holder = document.getElementById("stale-notice");
  holder.replaceChildren();
  if (stale && answer && (fault || lost)) {
    const text = "Out of date: this answer is for an earlier version.";
    holder.append(el("div", { class: "notice warning" }, icon("warning"), text));
  }
}
