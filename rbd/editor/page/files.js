// Saving the model, and keeping in step with its file on disk.

import { ask } from "./dialogs.js";
import { el } from "./dom.js";
import { fieldsOf, problemText } from "./entries.js";

const CANCEL = { label: "Cancel" };

/** Tell whether the state, or a snapshot of it, holds work that its file does not. */
export function isUnsaved({ doc, base }) {
  return doc !== null && doc.text !== base.text;
}

export function nameOf(doc) {
  return doc.file ?? "Untitled";
}

/** Return the sheet for a file that the server has just read. */
export function sheetOf({ doc, stamp, converted_from: convertedFrom, warnings }) {
  return { doc, base: { text: doc.text, stamp: stamp ?? null, convertedFrom, warnings } };
}

/** Save the open model once the operations before it are done. Return whether it was saved. */
export function save(store, { rename = false } = {}) {
  // A field applies its value as it loses the focus, and that value belongs in the file.
  const focused = document.activeElement;
  focused?.blur();
  focused?.focus();
  return store.enqueue(() => {
    const { doc, base } = store.state;
    if (!doc) return false;
    return rename || !doc.file || base.convertedFrom ? saveAs(store) : saveInPlace(store);
  });
}

/** Write the model over its own file, but ask first if it has an error. */
async function saveInPlace(store) {
  const { doc, opened } = store.state;
  // The fault in the state lags behind typing, so the text is checked as it stands.
  const { fault } = await store.call("view", { opened });
  if (!fault || fault.lost || !isUnsaved(store.state)) return write(store, doc.file);
  const problem = problemText(fault, fieldsOf(store).get(fault.attribute));
  const choice = await ask({
    title: "Save a model that has an error?",
    body: [
      el("p", { class: "notice danger" }, fault.block ? `${fault.block}: ${problem}` : problem),
      `Saving replaces ${doc.file} with a model that cannot be solved until this is mended.`,
    ],
    choices: [
      { label: "Save anyway", value: "overwrite", kind: "danger" },
      { label: "Save as…", value: "rename" },
      { ...CANCEL, kind: "primary" },
    ],
  });
  if (choice === "rename") return saveAs(store, { name: doc.file.replace(/(\.\w+)?$/, "-draft$1") });
  return choice === "overwrite" && write(store, doc.file);
}

async function saveAs(store, { name, fault } = {}) {
  const { doc, base } = store.state;
  const input = el("input", { class: "input", value: name ?? doc.file ?? `model.${doc.form}`, required: true });
  const place = base.convertedFrom
    ? `It is saved as a new file, and ${base.convertedFrom} is left as it is.`
    : "The file goes in the folder that the editor was started for.";
  const asked = ask({
    title: "Save the model",
    body: [
      el("label", { class: "dialog-field" }, "File name", input),
      fault && el("p", { class: "notice danger", role: "alert" }, `${fault.message}. ${fault.hint ?? ""}`),
      el("p", { class: "muted" }, place),
    ],
    choices: [CANCEL, { label: "Save", value: true, kind: "primary" }],
  });
  input.setSelectionRange(0, input.value.replace(/\.\w+$/, "").length);
  if (!(await asked)) return false;
  return write(store, input.value.trim(), { named: true });
}

/** Write the model to a file. `accepted` is the stamp of a version on disk that the user agreed to overwrite. */
async function write(store, file, { named = false, accepted } = {}) {
  const { doc, base } = store.state;
  const stamp = accepted ?? (file === doc.file ? base.stamp : null);
  const reply = await store.call("save", { doc: { ...doc, file }, stamp });
  if (reply.conflict) return resolve(store, file, reply.conflict);
  if (reply.fault && named && !reply.fault.lost) return saveAs(store, { name: file, fault: reply.fault });
  if (reply.fault) {
    store.toastFault({ ...reply.fault, message: `Not saved: ${reply.fault.message}` });
    return false;
  }
  store.set({
    doc: { ...store.state.doc, file: reply.file },
    base: { text: doc.text, stamp: reply.stamp },
    changedOnDisk: false,
  });
  store.history.endTyping();
  if (store.state.fault) store.toast(`Saved ${reply.file}, which still has an error.`);
  else store.toast(`Saved ${reply.file}`, "success");
  // In another folder, the same text may name other subdiagrams.
  if (reply.file !== doc.file) await store.refresh();
  return true;
}

async function resolve(store, file, conflict) {
  const changed = conflict.reason === "changed";
  const choice = await ask({
    title: changed ? `${file} has changed on disk` : `${file} already exists`,
    body: [
      changed
        ? "Something else has written to this file since you opened it. Nothing has been saved yet. " +
          "If you take the disk's version, Undo brings yours back."
        : "Nothing has been saved yet. If you overwrite the file, the model in it is lost.",
    ],
    choices: [
      CANCEL,
      { label: "Overwrite", value: "overwrite", kind: "danger" },
      ...(changed ? [{ label: "Take the disk's", value: "take" }] : []),
      { label: "Save mine as…", value: "rename", kind: "primary" },
    ],
  });
  if (choice === "overwrite") return write(store, file, { accepted: conflict.stamp });
  if (choice === "rename") return saveAs(store, { name: file.replace(/(\.\w+)?$/, "-mine$1") });
  if (choice === "take") await take(store, conflict);
  return false;
}

async function take(store, { text, stamp }) {
  store.set({ base: { text, stamp }, changedOnDisk: false });
  await store.replaceText(text, { nodes: [], edges: [] });
}

/** Look for a change on disk. It is taken if there is no unsaved work, and is otherwise pointed out. */
export function checkDisk(store) {
  return store.enqueue(async () => {
    const { doc, base } = store.state;
    if (!doc?.file || !base.stamp) return;
    const { stamp, fault } = await store.call("stamp", { file: doc.file });
    if (fault || stamp === base.stamp) return;
    if (stamp === null) {
      store.set({ base: { text: null, stamp: null } });
      store.toast(`${doc.file} is no longer on disk. Save it to keep this model.`, "error");
      return;
    }
    const opened = await store.call("open", { file: doc.file, beside: null });
    if (opened.fault || opened.converted_from || isUnsaved(store.state)) {
      store.set({ changedOnDisk: true });
      return;
    }
    await take(store, { text: opened.doc.text, stamp: opened.stamp });
    store.toast(`${doc.file} changed on disk, and was read again.`);
  });
}

/** Offer to save the open model before it is left. Return whether it may be left. */
export async function mayLeave(store) {
  if (!isUnsaved(store.state)) return true;
  const choice = await ask({
    title: `Save the changes to ${nameOf(store.state.doc)}?`,
    body: ["They are lost if you go on without saving."],
    choices: [
      CANCEL,
      { label: "Discard", value: "discard", kind: "danger" },
      { label: "Save", value: "save", kind: "primary" },
    ],
  });
  return choice === "save" ? save(store) : choice === "discard";
}
