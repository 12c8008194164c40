// Turns the server's picture into elements of this page. Only known shapes and attributes are copied, so that a
// picture can bring no script, link, style or outside file with it.

const NAMESPACE = "http://www.w3.org/2000/svg";
const ELEMENTS = new Set([
  "g",
  "path",
  "polygon",
  "polyline",
  "ellipse",
  "circle",
  "rect",
  "line",
  "text",
  "tspan",
  "title",
]);
const ATTRIBUTES = new Set([
  ...["d", "points", "x", "y", "x1", "y1", "x2", "y2", "cx", "cy", "r", "rx", "ry", "width", "height", "transform"],
  ...["fill", "fill-opacity", "stroke", "stroke-width", "stroke-opacity", "stroke-dasharray", "opacity"],
  ...["font-family", "font-size", "font-weight", "font-style", "text-anchor", "text-decoration", "baseline-shift"],
  ...["stroke-linejoin", "stroke-linecap", "dominant-baseline", "dx", "dy", "textLength", "lengthAdjust"],
]);

/** Makes an SVG element with these attributes. */
export function svgElement(tag, attributes = {}) {
  const element = document.createElementNS(NAMESPACE, tag);
  for (const [name, value] of Object.entries(attributes)) {
    element.setAttribute(name, value);
  }
  return element;
}

/**
 * Returns a safe copy of an SVG document, its size, and its elements by id. The ids stay out of the page, where they
 * could clash with those of the controls.
 */
export function copyPicture(text) {
  const source = new DOMParser().parseFromString(text, "image/svg+xml").documentElement;
  const viewBox = source.getAttribute("viewBox") ?? "0 0 1 1";
  const [width, height] = viewBox
    .trim()
    .split(/[\s,]+/)
    .slice(2)
    .map(Number);
  const elements = new Map();
  const svg = copyElement(source, "svg", elements);
  svg.setAttribute("viewBox", viewBox);
  return { svg, width, height, elements };
}

function copyChildren(source, target, elements) {
  const holdsText = ["text", "tspan", "title"].includes(target.localName);
  for (const child of source.childNodes) {
    if (child.nodeType === Node.TEXT_NODE && holdsText) {
      target.append(child.data);
    } else if (child.namespaceURI === NAMESPACE && ELEMENTS.has(child.localName)) {
      target.append(copyElement(child, child.localName, elements));
    }
  }
}

function copyElement(source, tag, elements) {
  const copy = svgElement(tag);
  for (const { name, value } of source.attributes) {
    // A paint can name another file with url(...), and a backslash can disguise that.
    if (ATTRIBUTES.has(name) && !/url|\\/i.test(value)) {
      copy.setAttribute(name, value);
    }
  }
  // The prefix keeps the page's own classes from applying to the picture.
  copy.classList.add(...[...source.classList].map((name) => `pic-${name}`));
  if (source.id) {
    elements.set(source.id, copy);
  }
  copyChildren(source, copy, elements);
  return copy;
}
