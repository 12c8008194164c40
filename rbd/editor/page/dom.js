// Helpers that build elements. Strings always become text nodes, so a model's text is never read as markup.

const SVG = "http://www.w3.org/2000/svg";
const PROPERTIES = new Set(["value", "checked", "selected", "disabled", "hidden", "textContent", "className"]);
const RING = "M8 1.75a6.25 6.25 0 1 0 0 12.5a6.25 6.25 0 0 0 0-12.5z";
const LENS = "M7 2a5 5 0 1 0 0 10A5 5 0 0 0 7 2zM10.7 10.7L14 14";

// Each icon is one stroked path on a grid of 16 by 16.
const ICONS = {
  series: "M1.5 5.5h4.5v5H1.5zM10 5.5h4.5v5H10zM6 8h4",
  parallel: "M5 2h6v4H5zM5 10h6v4H5zM5 4H2.5v8H5M11 4h2.5v8H11M.5 8h2M13.5 8h2",
  vote: "M10 5a3 3 0 1 0 0 6a3 3 0 0 0 0-6zM1 3h3l3.7 3M1 8h6M1 13h3l3.7-3M13 8h2.5",
  copies: "M1.5 7.5h9v6h-9zM3.5 5h9v6M5.5 2.5h9v6",
  block: "M3.5 4.5h9v7h-9zM.5 8h3M12.5 8h3",
  link: "M1.5 10.5h4v4h-4zM10.5 1.5h4v4h-4zM5.5 12.5H8v-9h2.5",
  rename: "M2.5 13.5l.7-3.2 7.8-7.8 2.5 2.5-7.8 7.8zM9.5 4L12 6.5",
  delete: "M2.5 4h11M6 4V2h4v2M4 4l.6 10h6.8L12 4M6.7 7v4M9.3 7v4",
  open: "M7 3H2.5v10.5H13V9M9.5 2H14v4.5M14 2L7.5 8.5",
  undo: "M5.5 3l-3 3 3 3M2.5 6H10a3.5 3.5 0 0 1 0 7H6.5",
  redo: "M10.5 3l3 3-3 3M13.5 6H6a3.5 3.5 0 0 0 0 7h3.5",
  save: "M2.5 2.5H11L13.5 5v8.5h-11zM5 2.5v3h5v-3M5 13.5V9h6v4.5",
  download: "M8 2v8M4.8 7L8 10.2 11.2 7M2.5 11v2.5h11V11",
  help: `${RING}M6.2 6.3C6.3 4.2 9.8 4.2 9.8 6.3 9.8 7.7 8 7.6 8 9.1M8 11.3v.1`,
  text: "M5 4.5L1.5 8 5 11.5M11 4.5L14.5 8 11 11.5M9.1 3L6.9 13",
  plus: "M8 3v10M3 8h10",
  minus: "M3 8h10",
  fit: "M2 5.5V2h3.5M10.5 2H14v3.5M14 10.5V14h-3.5M5.5 14H2v-3.5M5.5 6.5h5v3h-5z",
  "zoom-in": `${LENS}M5 7h4M7 5v4`,
  "zoom-out": `${LENS}M5 7h4`,
  search: LENS,
  close: "M4 4l8 8M12 4l-8 8",
  check: "M3 8.5l3.3 3.2L13 4.5",
  warning: "M8 2l6.5 11.5h-13zM8 6.5v3M8 11.5v.1",
  error: `${RING}M8 4.8v3.9M8 11v.1`,
  info: `${RING}M8 7.5v3.7M8 5v.1`,
  "chevron-down": "M4 6l4 4 4-4",
  "chevron-up": "M4 10l4-4 4 4",
  "chevron-right": "M6 4l4 4-4 4",
  "chevron-left": "M10 4L6 8l4 4",
  copy: "M5.5 5.5h8v8h-8zM10.5 3V2.5h-8v8H3",
  paste: "M5.5 3H3v11h10V3h-2.5M5.5 1.8h5v2.7h-5zM5.5 8h5M5.5 11h3",
  table: "M2 3h12v10H2zM2 6.5h12M2 9.8h12M6 3v10",
  formula: "M12.5 4.5v-2h-9L8 8l-4.5 5.5h9v-2",
  cut: "M1 8h4M11 8h4M9.8 2.5l-3.6 11M5 6v4M11 6v4",
  file: "M3.5 1.8h5.7l3.3 3.3v9.1h-9zM9 2v3.5h3.3M6 8.5h4M6 11h4",
  picture: "M2 3h12v10H2zM2 11l3.5-3.5L9 11l2-2 3 3M10.5 6v.1",
  settings: "M2 4.5h6M11 4.5h3M8 3h3v3H8zM2 11.5h3M8 11.5h6M5 10h3v3H5z",
};

/** Make an element. `props` holds attributes, properties and listeners such as `onclick`. */
export function el(tag, props, ...children) {
  const element = document.createElement(tag);
  // The children go in first, since a list can only take the value of an option that it has.
  element.append(...children.flat(Infinity).filter((child) => child != null && child !== false));
  for (const [key, value] of Object.entries(props ?? {})) {
    if (value == null) continue;
    if (key.startsWith("on")) element.addEventListener(key.slice(2).toLowerCase(), value);
    else if (key === "dataset") Object.assign(element.dataset, value);
    else if (PROPERTIES.has(key)) element[key] = value;
    else if (key.startsWith("aria-")) element.setAttribute(key, String(value));
    else if (value !== false) element.setAttribute(key, value === true ? "" : value);
  }
  return element;
}

/** Make a line icon, which takes the colour of the text around it. */
export function icon(name) {
  const picture = document.createElementNS(SVG, "svg");
  picture.setAttribute("viewBox", "0 0 16 16");
  picture.setAttribute("class", "icon");
  picture.setAttribute("aria-hidden", "true");
  const path = document.createElementNS(SVG, "path");
  path.setAttribute("d", ICONS[name] ?? ICONS.block);
  picture.append(path);
  return picture;
}

/** Make a button. With `iconOnly`, the label is its accessible name and its tooltip. */
export function button(label, action, { icon: name, kind = "", iconOnly = false, title } = {}) {
  const props = { type: "button", class: `button ${kind}`, title, onclick: action };
  if (iconOnly) {
    return el(
      "button",
      { ...props, class: `${props.class} icon-only`, "aria-label": label, title: title ?? label },
      icon(name),
    );
  }
  return el("button", props, name ? icon(name) : null, el("span", {}, label));
}
