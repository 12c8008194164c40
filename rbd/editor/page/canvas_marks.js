// What is drawn over the picture: the selection, outlines, the rubber band, and the colours of the answer.

import { padded, rectangle } from "./canvas_boxes.js";
import { svgElement } from "./canvas_svg.js";
import { el } from "./dom.js";

const RING_MARGIN = 3.5;
// A legend with more swatches than this would cover the diagram.
const LEGEND_SWATCHES = 5;
// The band is wide enough for its longest label, and overlaps only the margin of its box.
const CAUSE_BAND = { width: 132, height: 14, overlap: 4 };

export class Marks {
  #layers = {};

  constructor() {
    this.overlay = svgElement("svg", { class: "canvas-overlay", "aria-hidden": "true", width: 1, height: 1 });
    this.legend = el("div", { class: "canvas-legend", role: "group", "aria-label": "Legend" });
    this.legend.hidden = true;
    for (const name of ["group", "selection", "singlePoints", "gesture"]) {
      this.#layers[name] = svgElement("g");
      this.overlay.append(this.#layers[name]);
    }
  }

  /** Rings the selected items, and outlines the group that they make up, if there is one. */
  showSelection(scene, items, group) {
    const selected = new Set(items);
    for (const item of scene.items) {
      const state = String(selected.has(item));
      if (item.element.getAttribute("aria-selected") !== state) {
        item.element.setAttribute("aria-selected", state);
      }
    }
    const rings = items.filter((item) => item.shape).map((item) => ring(item.box, "canvas-ring"));
    const outline = group ? [frame(group.box, "canvas-group-selected")] : [];
    this.#layers.selection.replaceChildren(...outline, ...rings);
  }

  showHoveredGroup(group) {
    if (!group) {
      this.#layers.group.replaceChildren();
      return;
    }
    const caption = svgElement("text", { class: "canvas-group-name", x: group.box.left + 4, y: group.box.top - 4 });
    caption.textContent = group.name;
    this.#layers.group.replaceChildren(frame(group.box, "canvas-group-hovered"), caption);
  }

  /** Draws a link in the making, from a point to a point, and lights the item that it would end at. */
  showRubberBand(start, end, target) {
    const band = svgElement("line", { class: "canvas-band", x1: start.x, y1: start.y, x2: end.x, y2: end.y });
    const tip = svgElement("circle", { class: "canvas-band-tip", cx: end.x, cy: end.y, r: 3.5 });
    const lit = target ? [ring(target.box, "canvas-target")] : [];
    this.#layers.gesture.replaceChildren(...lit, band, tip);
  }

  showMarquee(box) {
    this.#layers.gesture.replaceChildren(svgElement("rect", { class: "canvas-marquee", ...rectangle(box) }));
  }

  clearGesture() {
    this.#layers.gesture.replaceChildren();
  }

  /** Colours each block by its share, and marks single points and common causes. Without an answer, it clears them. */
  showShares(scene, answer) {
    const { shares, causes = [] } = answer ?? {};
    const bands = [];
    const shown = [];
    const badges = [];
    // The frame of an opened subdiagram stays plain, since the blocks within it are coloured.
    for (const item of scene.shapes.filter(({ shape }) => shape.kind !== "subdiagram")) {
      const known = item.shape.blocks.filter((block) => shares && Object.hasOwn(shares, block));
      const entries = known.map((block) => shares[block]);
      // A shape that stands for several blocks takes the colour of the weakest.
      const weakest = entries.filter((entry) => entry.colour).sort((one, other) => other.share - one.share)[0];
      item.element.classList.toggle("canvas-shaded", Boolean(weakest));
      if (weakest) {
        item.element.style.setProperty("--share-colour", weakest.colour);
        shown.push(weakest);
      }
      if (entries.some((entry) => entry.single_point)) {
        badges.push(badge(item.box));
      }
      // The causes come largest first, and a shape has room for one.
      const cause = causes.find(({ blocks }) => item.shape.blocks.some((block) => blocks.includes(block)));
      if (cause) {
        bands.push(causeBand(item.box, cause));
        shown.push(cause);
      }
    }
    this.#layers.singlePoints.replaceChildren(...bands, ...badges);
    const hasSinglePoints = badges.length > 0 || causes.some((cause) => cause.single_point);
    const hasPhases = shown.some((entry) => entry.phases);
    this.#showLegend(shown, { hasSinglePoints, hasPhases, largestCause: causes[0] });
  }

  #showLegend(entries, { hasSinglePoints, hasPhases, largestCause }) {
    const rows = [];
    if (entries.length > 0) {
      rows.push(el("span", { class: "canvas-legend-row" }, "Share of failure", ...swatches(entries)));
    }
    if (hasSinglePoints) {
      const sign = el("span", { class: "canvas-legend-badge", "aria-hidden": "true" }, "!");
      const meaning = hasPhases ? "Single point of failure in some phase" : "Single point of failure";
      rows.push(el("span", { class: "canvas-legend-row" }, sign, meaning));
    }
    if (largestCause) {
      const { name, text } = largestCause;
      rows.push(el("span", { class: "canvas-legend-row" }, `Largest common cause: ${name}`, el("b", {}, text)));
    }
    this.legend.replaceChildren(...rows);
    this.legend.hidden = rows.length === 0;
  }

  /** Lights the shapes of these blocks, and dims the rest. */
  showHighlight(scene, blocks) {
    // One copy of a block, such as pump[2], is drawn by the shape of the whole block.
    const drawn = new Set(scene.shapes.flatMap((item) => item.shape.blocks));
    const wanted = new Set((blocks ?? []).map((name) => (drawn.has(name) ? name : name.replace(/\[\d+\]$/, ""))));
    let anyLit = false;
    for (const item of scene.shapes) {
      const lit = [...item.shape.blocks, ...item.shape.causes].some((name) => wanted.has(name));
      item.element.classList.toggle("canvas-lit", lit);
      anyLit ||= lit;
    }
    this.overlay.parentElement.classList.toggle("canvas-dimmed", anyLit);
  }
}

function frame(box, className) {
  return svgElement("rect", { class: className, rx: 10, ...rectangle(box) });
}

function ring(box, className) {
  return frame(padded(box, RING_MARGIN), className);
}

function badge(box) {
  const mark = svgElement("g", { class: "canvas-badge", transform: `translate(${box.right - 2} ${box.top + 2})` });
  const sign = svgElement("text", { y: 3.4 });
  sign.textContent = "!";
  mark.append(svgElement("circle", { r: 6.5 }), sign);
  return mark;
}

/** Returns a band on the lower edge of a box, with the share of a common cause that strikes it. */
function causeBand(box, cause) {
  const width = Math.min(box.right - box.left, CAUSE_BAND.width);
  const left = (box.left + box.right - width) / 2;
  const top = box.bottom - CAUSE_BAND.overlap;
  const band = svgElement("g", { class: "cause-band" });
  const plate = svgElement("rect", { x: left, y: top, width, height: CAUSE_BAND.height, rx: 4 });
  plate.style.setProperty("--share-colour", cause.colour ?? "white");
  const label = svgElement("text", { x: left + width / 2, y: top + CAUSE_BAND.height / 2 });
  label.textContent = `${width < CAUSE_BAND.width ? "CCF" : "common cause"} ${cause.text}`;
  band.append(plate, label);
  if (cause.single_point) {
    band.append(badge({ right: left + width + 4, top: top + CAUSE_BAND.height / 2 - 2 }));
  }
  return band;
}

/** Returns some of the colours in use, from the least share to the greatest, between the texts of those two. */
function swatches(entries) {
  const byText = new Map(entries.map((entry) => [entry.text, entry]));
  const sorted = [...byText.values()].sort((one, other) => one.share - other.share);
  const count = Math.min(LEGEND_SWATCHES, sorted.length);
  const scale = el("span", { class: "canvas-scale" });
  for (let step = 0; step < count; step += 1) {
    const swatch = el("span", { class: "canvas-swatch" });
    const entry = sorted[Math.round((step * (sorted.length - 1)) / Math.max(1, count - 1))];
    swatch.style.setProperty("--share-colour", entry.colour);
    scale.append(swatch);
  }
  const greatest = el("b", {}, sorted.at(-1).text);
  return count === 1 ? [scale, greatest] : [el("b", {}, sorted[0].text), scale, greatest];
}
