// What the diagram says: a hint of what can be done next, and the selection, for a screen reader.

const NODE_HINTS = {
  block: "Add a block in Series or Parallel, or drag to another block to link them. Enter goes to the form.",
  subdiagram: "Double-click or press Enter to open this subdiagram in place.",
  vote: "Vote changes how many branches must work.",
  terminal: "Drag from here to a block to link them, or add a block with Series.",
  junction: "Drag from here to a block to link them, or add a block with Series.",
};

export function hintFor(canvas) {
  const { scene, selection, selectedGroup, linking, innerItem, actions } = canvas;
  const node = actions.onlyNode();
  if (linking) {
    return `Click the block that ${linking.from.name} leads to, or use the arrows and Enter. Escape cancels.`;
  }
  if (scene.isBlank) {
    return "A system works while a path of working blocks leads from one end to the other. Start with one block.";
  }
  if (innerItem) {
    return `This block belongs to ${innerItem.shape.inside.file}. Edit that file to change it.`;
  }
  if (node) {
    return nodeHint(node, canvas);
  }
  if (selectedGroup?.kind === "parallel") {
    return "One working branch is enough here. Vote asks for more, and Parallel adds a branch.";
  }
  if (selection.nodes.length > 0) {
    return "Series and Parallel add a block to the whole selection.";
  }
  if (selection.edges.length > 0) {
    return "Series puts a block into this link, and Delete removes the link.";
  }
  return "Click a block to build on it, or drag from one block to another to link them.";
}

function nodeHint(node, canvas) {
  if (canvas.actions.canClose()) {
    return "This subdiagram is open. Press O to close it.";
  }
  if (node.kind !== "terminal" && canvas.store.state.outline.directed) {
    if (node.inputs.length === 0) {
      return `Nothing leads to ${node.id} yet. Drag from another block to it.`;
    }
    if (node.outputs.length === 0) {
      return `${node.id} leads nowhere yet. Drag from it to another block.`;
    }
  }
  return NODE_HINTS[node.kind];
}

export function spokenSelection(canvas) {
  const { selection, selectedGroup, linking, innerItem } = canvas;
  const { nodes, edges } = selection;
  if (linking) {
    return `New link from ${linking.from.name} to ${linking.to?.name ?? "a block that you pick"}`;
  }
  if (innerItem) {
    return `${innerItem.name} selected, in ${innerItem.shape.inside.file}`;
  }
  const links = edges.map((position) => canvas.store.state.outline?.edges[position]).filter(Boolean);
  const names = [...nodes, ...links.map((link) => `link from ${link.tail} to ${link.head}`)];
  if (names.length === 0) {
    return "Nothing selected";
  }
  const listed = names.length > 6 ? `${names.slice(0, 5).join(", ")} and ${names.length - 5} more` : names.join(", ");
  return selectedGroup ? `${selectedGroup.name} selected: ${listed}` : `${listed} selected`;
}
