// Which models are open, and how their unsaved work outlives a reload.
//
// A sheet is a snapshot of the store. `trail` holds the sheets that lead to the open one, outermost first, and
// `parked` holds those that were left with unsaved work.

import { checkDisk, isUnsaved, sheetOf } from "./files.js";

// The path holds the token, so the work of an earlier run on the same port is not taken for this one's.
const STORAGE_KEY = `rbd:${location.pathname}`;
const KEEP_DELAY_MS = 400;

// The server has one place for unsaved work, which a tab may clear only if it has filled it.
let hasKept = false;

export function mount(store) {
  let timer = null;
  store.on(["doc", "base", "parked"], () => {
    clearTimeout(timer);
    timer = setTimeout(() => keep(store), KEEP_DELAY_MS);
  });
  store.on("open-file", (file) => openInner(store, file));
  window.addEventListener("pagehide", () => remember(store));
  window.addEventListener("beforeunload", (event) => {
    if (unsavedSheets(store).length > 0) event.preventDefault();
  });
  window.addEventListener("focus", async () => {
    await checkDisk(store);
    // A subdiagram's file may have been changed in another program.
    const hasSubdiagram = store.state.outline?.nodes.some((node) => node.kind === "subdiagram");
    if (hasSubdiagram && !store.state.answering) store.enqueue(() => store.refresh());
  });
}

/** Show this tab's earlier work, or else the server's, or else the file. Return false if there is none of them. */
export async function restore(store, start) {
  const remembered = recall();
  if (remembered) {
    store.set({ ...remembered.panes, parked: remembered.parked });
    await store.show(remembered.sheet, remembered.trail);
  } else if (start.draft) {
    const { stamp, ...doc } = start.draft;
    const isOther = start.doc?.file !== doc.file && Boolean(start.stamp);
    // The work keeps the stamp that it was based on, so that a change on disk since then is a conflict.
    const text = !isOther && stamp === start.stamp ? start.doc?.text : null;
    const base = { text: text ?? null, stamp, convertedFrom: start.converted_from };
    await store.show({ doc, base }, isOther ? [sheetOf(start)] : []);
    store.toast("Your unsaved work was restored.");
  } else if (start.doc) {
    await store.show(sheetOf(start));
  } else {
    return false;
  }
  await checkDisk(store);
  return true;
}

/** Go back to a sheet of the trail. Unsaved work in the sheets that are left is parked. */
export async function goBack(store, depth) {
  await store.enqueue(() => {
    const { trail, parked } = store.state;
    if (!trail[depth]) return;
    const left = [...trail.slice(depth + 1), store.snapshot()];
    store.set({ parked: [...parked, ...left.filter(isUnsaved)] });
    return store.show(trail[depth], trail.slice(0, depth));
  });
  await checkDisk(store);
}

/** Open a sheet within the present one. If its file has unsaved work, that is shown instead. */
export async function enter(store, sheet) {
  const isSame = (other) => other.doc.file === sheet.doc.file;
  const depth = store.state.trail.findIndex(isSame);
  if (depth >= 0) return goBack(store, depth);
  await store.enqueue(() => {
    if (isSame(store.state)) return;
    const { trail, parked } = store.state;
    store.set({ parked: parked.filter((other) => !isSame(other)) });
    return store.show(parked.find(isSame) ?? sheet, [...trail, store.snapshot()]);
  });
  await checkDisk(store);
}

async function openInner(store, file) {
  const reply = await store.call("open", { file, beside: store.state.doc.file });
  if (reply.fault) store.toastFault(reply.fault);
  else await enter(store, sheetOf(reply));
}

/** Return every sheet that has unsaved work, the open one first. */
export function unsavedSheets(store) {
  return [store.snapshot(), ...store.state.trail, ...store.state.parked].filter(isUnsaved);
}

function keep(store) {
  remember(store);
  const [sheet] = unsavedSheets(store);
  if (!sheet && !hasKept) return;
  hasKept = Boolean(sheet);
  store.call("keep", { doc: sheet?.doc ?? null, stamp: sheet?.base.stamp ?? null });
}

function remember(store) {
  const { doc, trail, parked, tab, textOpen } = store.state;
  if (!doc) return;
  const all = { sheet: store.snapshot(), trail, parked, panes: { tab, textOpen } };
  // If the browser has no room for the undo stacks, the work itself may still fit.
  const withoutHistory = (key, value) => (key === "history" ? undefined : value);
  for (const replacer of [null, withoutHistory]) {
    try {
      // Older work must not come back in place of newer work that did not fit.
      sessionStorage.removeItem(STORAGE_KEY);
      sessionStorage.setItem(STORAGE_KEY, JSON.stringify(all, replacer));
      return;
    } catch {
      // The server's copy is the last resort.
    }
  }
}

function recall() {
  try {
    return JSON.parse(sessionStorage.getItem(STORAGE_KEY));
  } catch {
    return null;
  }
}
