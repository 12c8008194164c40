// The picture on the page, with an index of what can be selected in it.
//
// An item is a shape or a wire: {element, box, name, nodes, edges}, with `shape` or `link` as the server gave it.
// `nodes` and `edges` are what the item adds to a selection.

import { area, around, contains, padded } from "./canvas_boxes.js";
import { copyPicture } from "./canvas_svg.js";

const GROUP_WORDS = { series: "Series", parallel: "Parallel", vote: "Vote", core: "Network" };
const GROUP_MARGIN = 9;

export class Scene {
  shapes = [];
  wires = [];
  /** The shapes and wires that can be selected. */
  items = [];
  groups = [];
  width = 1;
  height = 1;
  #itemOfElement = new Map();

  /** Puts a picture into a holder, in place of the one before. Without a picture the scene is empty. */
  constructor(holder, picture) {
    holder.replaceChildren();
    if (!picture) {
      return;
    }
    const { svg, width, height, elements } = copyPicture(picture.svg);
    this.width = width;
    this.height = height;
    svg.setAttribute("role", "listbox");
    svg.setAttribute("aria-label", "Blocks and links");
    svg.setAttribute("aria-multiselectable", "true");
    holder.append(svg);

    const drawn = (parts) => parts.filter((part) => elements.has(part.id));
    this.shapes = drawn(picture.shapes).map((shape) => shapeItem(shape, elements.get(shape.id)));
    this.wires = drawn(picture.links).map((link) => wireItem(link, elements.get(link.id)));
    this.items = [...this.shapes, ...this.wires].filter((item) => item.nodes.length + item.edges.length > 0);
    for (const item of this.items) {
      makeSelectable(item);
      this.#itemOfElement.set(item.element, item);
    }
    const shapeOfId = new Map(this.shapes.map((item) => [item.shape.id, item]));
    const groups = picture.groups.map((group) => groupItem(group, shapeOfId));
    this.groups = groups.filter((group) => group.box && group.size > 1);
    this.groups.sort((one, other) => one.size - other.size || area(one.box) - area(other.box));
  }

  get isBlank() {
    return this.shapes.length > 0 && this.shapes.every((item) => item.shape.kind === "terminal");
  }

  /** Returns this picture's shape for one of an earlier picture, if it lies within a subdiagram, or else null. */
  innerAgain(item) {
    const isSame = (other) => other.shape.inside && other.name === item.name;
    return item?.shape?.inside ? (this.shapes.find(isSame) ?? null) : null;
  }

  /** Returns the item that an element of the page belongs to, or null. */
  itemAt(element) {
    return this.#itemOfElement.get(element?.closest(".canvas-item")) ?? null;
  }

  /** Returns the items that stand for a selection. */
  itemsOf(selection) {
    const nodes = new Set(selection.nodes);
    const edges = new Set(selection.edges);
    const outer = this.items.filter((item) => !item.shape?.inside);
    const shapes = outer.filter((item) => nodes.has(item.nodes[0]));
    const links = outer.filter((item) => item.edges.length > 0 && item.edges.every((edge) => edges.has(edge)));
    // An edge that has no wire to itself is shown by the wires that it shares with others.
    const shown = new Set(links.flatMap((item) => item.edges));
    const shared = this.wires.filter((item) => item.edges.some((edge) => edges.has(edge) && !shown.has(edge)));
    return [...shapes, ...links, ...shared];
  }

  /** Returns the group that a selection consists of, or null. */
  groupOf(selection) {
    return this.groups.find((group) => group.size === sizeOf(selection) && holdsAll(group, selection)) ?? null;
  }

  /** Returns the smallest group that holds a selection, or an item, and more. It returns null if there is none. */
  groupAround(selection) {
    const size = sizeOf(selection);
    return this.groups.find((group) => size > 0 && group.size > size && holdsAll(group, selection)) ?? null;
  }

  /** Returns the smallest group whose outline goes around a point, or null. */
  groupAt(point) {
    return this.groups.find((group) => contains(group.box, point)) ?? null;
  }
}

function sizeOf({ nodes, edges }) {
  return nodes.length + edges.length;
}

function holdsAll(group, { nodes, edges }) {
  return nodes.every((node) => group.members.has(node)) && edges.every((edge) => group.edges.includes(edge));
}

function shapeItem(shape, element) {
  // A shape within an opened subdiagram selects that subdiagram, which is all that the open file knows of it.
  const node = shape.inside?.node ?? shape.node;
  return {
    shape,
    element,
    name: shape.node ?? shape.path ?? shape.blocks[0] ?? shape.label,
    nodes: node === null ? [] : [node],
    edges: shape.edge === null ? [] : [shape.edge],
    box: { left: shape.x, top: shape.y, right: shape.x + shape.width, bottom: shape.y + shape.height },
  };
}

function wireItem(link, element) {
  return {
    link,
    element,
    name: `link from ${link.tail ?? "several"} to ${link.head ?? "several"}`,
    nodes: [],
    edges: link.edges,
    box: { left: link.x, top: link.y, right: link.x, bottom: link.y },
  };
}

function groupItem(group, shapeOfId) {
  const boxes = group.shapes.filter((id) => shapeOfId.has(id)).map((id) => shapeOfId.get(id).box);
  const box = around(boxes);
  return {
    kind: group.kind,
    nodes: group.nodes,
    edges: group.edges,
    size: sizeOf(group),
    members: new Set(group.nodes),
    name: group.kind === "vote" ? `Vote, ${group.k} needed` : `${GROUP_WORDS[group.kind]} group`,
    box: box && padded(box, GROUP_MARGIN),
  };
}

function makeSelectable(item) {
  item.element.classList.add("canvas-item");
  item.element.setAttribute("role", "option");
  item.element.setAttribute("aria-label", item.name);
  item.element.setAttribute("aria-selected", "false");
}
