"""Delete blocks and links, and leave a diagram that still makes sense.

A block is *in series* if its removal would take other blocks off every route, which is to *strand* them. Its gap is
then closed. Any other block goes with its links, so that no bare wire is left to bypass its neighbours.
"""

from ...base.errors import InputError, quoted
from .groups import on_routes
from .sketch import Link, Sketch


def delete(sketch: Sketch, nodes: list[str], links: list[Link]) -> None:
    """Delete the selected nodes and links."""
    doomed = [node for node in nodes if node not in sketch.ends]
    if not doomed and nodes:
        raise InputError(f"{quoted(nodes[0])} is a terminal, which the diagram needs", "Select a block or a link.")
    if not doomed and not links:
        raise InputError("nothing is selected", "Select a block or a link to delete.")
    _refuse_if_named(sketch, doomed, links)
    inputs_before = {node: sketch.count_inputs(node) for node in sketch.nodes if sketch.is_vote(node)}
    for link in links:
        # The wires of a selected node are dealt with when it goes, since its gap may have to be closed.
        if link.is_block or not (link.tail in doomed or link.head in doomed):
            _delete_link(sketch, link)
    for node in sorted(doomed, key=sketch.is_block, reverse=True):
        if node in sketch.nodes:
            _delete_node(sketch, node, is_alone=len(doomed) == 1)
    for vote, before in inputs_before.items():
        if vote in sketch.nodes and sketch.count_inputs(vote) < before:
            _lower_k(sketch, vote)


def _refuse_if_named(sketch: Sketch, nodes: list[str], links: list[Link]) -> None:
    """Refuse to delete a block that holds the data of another drawing, or that has a spare."""
    names = {*nodes, *(str(link.data["name"]) for link in links if "name" in link.data)}
    staying = {quoted(name): data for name, data in sketch.nodes.items() if name not in nodes}
    for link in sketch.links:
        if link not in links:
            staying[f"the link from {quoted(link.tail)} to {quoted(link.head)}"] = dict(link.data)
    for user, data in staying.items():
        for key, relation in (("same_as", "is another drawing of"), ("backs_up", "is a spare for")):
            if key in data and str(data[key]) in names:
                raise InputError(f"{user} {relation} {quoted(data[key])}", f"Delete that too, or change its {key}.")


def _stranded(sketch: Sketch, removed: list[Link]) -> set[str]:
    """Return the nodes that are on a route, but would be on none without these links."""
    return on_routes(sketch, sketch.links) - on_routes(sketch, [link for link in sketch.links if link not in removed])


def _is_loss(sketch: Sketch, stranded: set[str], removed: list[Link]) -> bool:
    """Tell whether anything is stranded that can fail, or that the diagram needs."""
    if any(sketch.is_block(node) or node in sketch.ends for node in stranded):
        return True
    return any(link.is_block and link not in removed and {link.tail, link.head} & stranded for link in sketch.links)


def _delete_link(sketch: Sketch, link: Link) -> None:
    if link not in sketch.links:
        return
    is_in_series = link.is_block and _is_loss(sketch, _stranded(sketch, [link]), [link])
    sketch.links.remove(link)
    if is_in_series and sketch.description.directed:
        sketch.connect(link.tail, link.head, is_two_way=link.is_two_way)
    elif link.is_block and not sketch.has_sites:
        _tidy(sketch, [link.tail, link.head])


def _delete_node(sketch: Sketch, node: str, *, is_alone: bool) -> None:
    links = sketch.links_at(node)
    neighbours = [link.other_end(node) for link in links]
    is_block = sketch.is_block(node)
    if sketch.has_sites and not is_block and not sketch.is_vote(node):
        sketch.remove_node(node)
        return
    stranded = _stranded(sketch, links) - {node}
    if is_block and not _is_loss(sketch, stranded, []):
        for name in (node, *stranded):
            neighbours += [link.other_end(name) for link in sketch.links_at(name)]
            sketch.remove_node(name)
        _tidy(sketch, neighbours)
        return
    if is_block and sketch.is_vote(node):
        stand_in = sketch.add_helper("vote", {"k": sketch.nodes[node]["k"]}, node)
    else:
        stand_in = sketch.add_junction(node)
    if is_block:
        _drop_bypasses(sketch, node, stranded)
    for link in sketch.links_at(node):
        link.move_end(node, stand_in)
    was_junction = sketch.is_junction(node)
    sketch.remove_node(node)
    if sketch.is_junction(stand_in) and not _dissolve(sketch, stand_in) and was_junction and is_alone:
        hint = "Delete its links or its blocks; it goes when it is no longer needed."
        raise InputError(f"the junction {quoted(node)} is needed to join its branches", hint)
    _tidy(sketch, neighbours)


def _drop_bypasses(sketch: Sketch, node: str, stranded: set[str]) -> None:
    """Remove those links of a block that would bypass other blocks once its gap is closed.

    If all the neighbours on one side depend on the block, it is plainly in series with them, and every link stays.
    """
    links = sketch.links_at(node)
    if any(link.is_two_way for link in links):
        return
    sides = ([link for link in links if link.head == node], [link for link in links if link.tail == node])
    spare = [[link for link in side if link.is_wire and link.other_end(node) not in stranded] for side in sides]
    if all(spare):
        for side, dropped in zip(sides, spare):
            if len(dropped) < len(side):
                sketch.links = [link for link in sketch.links if link not in dropped]


def _tidy(sketch: Sketch, nodes: list[str]) -> None:
    """Remove those of the nodes that are junctions which no longer part or join anything."""
    for node in nodes:
        if node in sketch.nodes and sketch.is_junction(node) and len(sketch.links_at(node)) <= 2:
            _dissolve(sketch, node)


def _dissolve(sketch: Sketch, junction: str) -> bool:
    """Merge a junction into a neighbour, if that changes nothing. Tell whether it is gone."""
    links = sketch.links_at(junction)
    if not links:
        sketch.remove_node(junction)
        return True
    for wire in reversed(links):
        others = [link for link in links if link is not wire]
        if wire.is_wire and _can_merge(sketch, junction, wire, others):
            neighbour = wire.other_end(junction)
            for link in others:
                is_repeated = link.is_wire and _has_wire(sketch, link, junction, neighbour)
                if not is_repeated and link.other_end(junction) != neighbour:
                    link.move_end(junction, neighbour)
            sketch.remove_node(junction)
            return True
    return False


def _has_wire(sketch: Sketch, link: Link, old: str, new: str) -> bool:
    """Tell whether there is a wire already where a link would be if its end moved from `old` to `new`."""
    ends = (new, link.head) if link.tail == old else (link.tail, new)
    wires = (other for other in sketch.links if other.is_wire and other.is_two_way == link.is_two_way)
    return any((wire.tail, wire.head) in ((ends, ends[::-1]) if wire.is_two_way else (ends,)) for wire in wires)


def _can_merge(sketch: Sketch, junction: str, wire: Link, others: list[Link]) -> bool:
    """Tell whether the junction's other links can move to the far end of `wire`, with no route or vote changed."""
    neighbour = wire.other_end(junction)
    if any(link.is_two_way for link in (wire, *others)):
        are_alike = all(link.is_two_way for link in (wire, *others))
        return are_alike and (len(others) <= 1 or not sketch.is_block(neighbour))
    if any((link.head == junction) == (wire.head == junction) for link in others):
        return False  # the wire is not the only way in, or not the only way out
    if wire.tail == junction and len(others) > 1:
        return not sketch.is_vote(neighbour)
    # Two inputs of a vote that came from the same node would count as one.
    pairs = [(link.tail, neighbour) if wire.tail == junction else (neighbour, link.head) for link in others]
    return not any(
        sketch.is_vote(head) and any(link.tail == tail for link in sketch.inputs(head)) for tail, head in pairs
    )


def _lower_k(sketch: Sketch, vote: str) -> None:
    """Make a vote that has lost inputs need no more than it has. With one input left, it is a vote no longer."""
    inputs = sketch.count_inputs(vote)
    k = str(sketch.nodes[vote]["k"]).strip()
    if not k.isdecimal() or inputs == 0:
        return  # a k from a parameter or by phase is its author's to change, and reading the model says so
    if inputs < int(k):
        sketch.nodes[vote]["k"] = str(inputs)
    if inputs == 1:
        is_only_a_vote = not sketch.is_block(vote) and vote not in sketch.ends
        del sketch.nodes[vote]["k"]
        if is_only_a_vote:
            sketch.nodes[vote]["junction"] = "true"
            _tidy(sketch, [vote])
