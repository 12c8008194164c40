// The keyboard: shortcuts, the help sheet that lists them, and moving between the page's regions.

import { ask } from "./dialogs.js";
import { el } from "./dom.js";

const CONTROLS = "button:enabled, input:enabled, select:enabled, textarea, a[href], summary, [tabindex]";
const ON_MAC = navigator.platform.startsWith("Mac");

export function mount(store) {
  document.addEventListener("keydown", (event) => dispatch(event, store));
  const anywhere = { group: "Page", typing: true };
  store.shortcut("F6", "Go to the next region", () => moveRegion(1), anywhere);
  store.shortcut("Shift+F6", "Go to the previous region", () => moveRegion(-1), anywhere);
  store.shortcut("?", "Show this help", () => showHelp(store), { group: "Page" });
  store.on("help", () => showHelp(store));
}

function dispatch(event, store) {
  if (event.defaultPrevented || event.isComposing || document.querySelector("dialog[open]")) return;
  const typing = event.target.matches("input, textarea, select, [contenteditable]");
  for (const shortcut of store.shortcuts) {
    if (!shortcut.action || (typing && !shortcut.typing)) continue;
    if (shortcut.keys.some((keys) => matches(keys, event)) && shortcut.action(event) !== false) {
      event.preventDefault();
      return;
    }
  }
}

/** Split "Ctrl+Z" into its keys. The last of them may itself be a plus sign. */
function split(keys) {
  return keys.split(/\+(?=.)/);
}

function matches(keys, event) {
  const parts = split(keys.toLowerCase());
  const key = parts.pop();
  // Which signs need Shift depends on the keyboard's layout.
  const isSign = /^[^a-z]$/.test(key);
  return (
    event.key?.toLowerCase() === (key === "space" ? " " : key) &&
    parts.includes("ctrl") === (event.ctrlKey || event.metaKey) &&
    parts.includes("alt") === event.altKey &&
    (isSign || parts.includes("shift") === event.shiftKey)
  );
}

function isShown(element) {
  return element.getClientRects().length > 0;
}

/** Give the focus to a region's main control, or else to its first one. */
export function focusRegion(region) {
  const preferred = region.querySelectorAll("[data-region-focus], [role=application]");
  const controls = [...region.querySelectorAll(CONTROLS)].filter((control) => control.tabIndex >= 0);
  region.tabIndex = -1;
  ([...preferred, ...controls].find(isShown) ?? region).focus();
}

function moveRegion(step) {
  const regions = [...document.querySelectorAll("[data-region]")].filter(isShown);
  const present = regions.findIndex((region) => region.contains(document.activeElement));
  focusRegion(regions.at((present + step) % regions.length));
}

function keyCaps(keys) {
  const caps = split(keys).map((key) =>
    el("kbd", {}, ON_MAC && key === "Ctrl" ? "⌘" : key.replace(/^Arrow(?=[A-Z])/, "")),
  );
  return el("span", { class: "key-caps" }, caps);
}

function showHelp(store) {
  const listed = store.shortcuts.filter((shortcut) => shortcut.title);
  const groups = [...new Set(listed.map((shortcut) => shortcut.group))].sort();
  const sections = groups.map((group) => {
    const rows = listed
      .filter((shortcut) => shortcut.group === group)
      .map(({ title, keys }) => el("div", {}, el("dt", {}, title), el("dd", {}, keys.map(keyCaps))));
    return el("section", {}, el("h3", { class: "section-title" }, group), el("dl", {}, rows));
  });
  ask({
    title: "Help and shortcuts",
    wide: true,
    body: [
      "The system works while a path of working blocks joins its two ends. Select a block, then add another in " +
        "series (both are needed) or in parallel (either will do). Give each its failure data in the form on the " +
        "right. The answer follows every change, and Download has the report.",
      el("div", { class: "shortcuts" }, sections),
    ],
    choices: [{ label: "Close", kind: "primary" }],
  });
}
