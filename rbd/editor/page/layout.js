// The panes that open, close and change size: the dock under the diagram, and the text beside it.

import { button, el, icon } from "./dom.js";

const TABS = [
  { name: "grid", title: "Blocks", picture: "table" },
  { name: "formula", title: "Formula", picture: "formula" },
  { name: "cuts", title: "Cut sets", picture: "cut" },
];
// From this width on, the text can be open without crowding the diagram.
const LARGE_SCREEN_PX = 1800;
const SMALLEST_PANE_PX = 120;
const KEY_STEP_PX = 24;

export function mount(store) {
  mountDock(store);
  const pane = document.getElementById("text-pane");
  pane.append(splitter(pane, "width", "Width of the text"));
  store.on("textOpen", (open) => {
    pane.hidden = !open;
  });
  store.set({ tab: "grid", textOpen: window.innerWidth >= LARGE_SCREEN_PX });
}

function mountDock(store) {
  const dock = document.getElementById("dock");
  let last = TABS[0].name;
  const tabs = TABS.map(({ name, title, picture }) => {
    const props = { type: "button", role: "tab", class: "tab", id: `tab-${name}`, "aria-controls": name };
    return el("button", { ...props, onclick: () => store.set({ tab: name }) }, icon(picture), title);
  });
  const moveByArrow = (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!step) return;
    event.preventDefault();
    const next = tabs.at((tabs.indexOf(event.target) + step) % tabs.length);
    next.focus();
    next.click();
  };
  const toggle = button("Show or hide the tables", () => store.set({ tab: store.state.tab ? null : last }), {
    icon: "chevron-down",
    kind: "quiet",
    iconOnly: true,
  });
  const list = el("div", { class: "tabs", role: "tablist", "aria-label": "Tables", onkeydown: moveByArrow }, tabs);
  document.getElementById("dock-bar").append(list, toggle);
  dock.append(splitter(dock, "height", "Height of the tables"));
  const render = (tab) => {
    last = tab ?? last;
    dock.classList.toggle("collapsed", !tab);
    toggle.setAttribute("aria-expanded", Boolean(tab));
    for (const [index, { name }] of TABS.entries()) {
      tabs[index].setAttribute("aria-selected", name === tab);
      tabs[index].tabIndex = name === last ? 0 : -1;
      document.getElementById(name).hidden = name !== tab;
    }
  };
  store.on("tab", render);
  render(store.state.tab);
}

/** Make a handle that sets a pane's width from its right edge, or its height from its top edge. */
function splitter(pane, dimension, label) {
  const isWidth = dimension === "width";
  const handle = el("div", {
    class: `splitter ${dimension}`,
    role: "separator",
    tabindex: 0,
    "aria-label": label,
    "aria-orientation": isWidth ? "vertical" : "horizontal",
  });
  const size = (element) => element.getBoundingClientRect()[dimension];
  const resize = (pixels) => pane.style.setProperty("--size", `${Math.max(SMALLEST_PANE_PX, pixels)}px`);
  new ResizeObserver(() => {
    handle.setAttribute("aria-valuenow", Math.round((100 * size(pane)) / size(pane.parentElement)) || 0);
  }).observe(pane);
  handle.addEventListener("pointerdown", (event) => {
    event.preventDefault();
    handle.setPointerCapture(event.pointerId);
  });
  handle.addEventListener("pointermove", (event) => {
    if (!handle.hasPointerCapture(event.pointerId)) return;
    const box = pane.getBoundingClientRect();
    resize(isWidth ? event.clientX - box.left : box.bottom - event.clientY);
  });
  handle.addEventListener("keydown", (event) => {
    const steps = isWidth ? { ArrowLeft: -1, ArrowRight: 1 } : { ArrowDown: -1, ArrowUp: 1 };
    if (!steps[event.key]) return;
    event.preventDefault();
    resize(size(pane) + steps[event.key] * KEY_STEP_PX);
  });
  return handle;
}
