"""Add a block in series or in parallel with a selection, or add a link."""

from ...base.errors import InputError, quoted
from .groups import Side, crossing_links, no_single_way, reached, sides_of
from .new_blocks import add_block, data_like, pattern_among
from .phases import restrictions_beside, restrictions_of
from .sketch import Link, Sketch
from .votes import fed_vote, split_off_vote, with_channels


def series_on_link(sketch: Sketch, link: Link, name: str | None, *, is_after: bool) -> str | Link:
    """Put a block into a link, and return it. In a network of sites, the new block is a link too."""
    as_link = sketch.has_sites and link.is_block and name is None
    if as_link:
        middle = sketch.add_junction(link.tail)
    else:
        middle = add_block(sketch, pattern_among(sketch, (link.tail, link.head)), name)
        if link.is_block:
            sketch.nodes[middle] = data_like(sketch, link.data, is_twin=False)
        sketch.nodes[middle].update(restrictions_of(link.data))
    Side([link.head if is_after else link.tail], [link], is_exit=not is_after).insert(sketch, middle)
    if not as_link:
        return middle
    new = sketch.links[-1]
    new.data = data_like(sketch, link.data, is_twin=False) | restrictions_of(link.data)
    return new


def series(sketch: Sketch, nodes: list[str], name: str | None, *, is_after: bool) -> str:
    """Put a block in series with a group, or with the whole diagram if only its ends are selected. Return it."""
    members = [node for node in nodes if node not in sketch.ends]
    if sketch.terminals and len(members) < max(len(nodes), 1):
        raise InputError("a set of terminals has no before and after", "Select a link, and add the block to that.")
    if not members or len(nodes) - len(members) == 2:
        return _series_at_end(sketch, name, at_source=nodes == [sketch.source] or (not is_after and len(nodes) != 1))
    pattern = pattern_among(sketch, reversed(members) if is_after else members)
    group = members
    if len(members) == 1 and sketch.is_vote(members[0]) and not sketch.is_block(members[0]):
        channels = with_channels(sketch, members[0])
        pattern = pattern_among(sketch, channels or ())
        group = channels or members
        if channels and not is_after:
            members = channels
    way_in, way_out = sides_of(sketch, members)
    if is_after and (fed := fed_vote(sketch, way_out)) and not sketch.is_block(fed) and fed not in sketch.ends:
        group = [*members, fed]  # the new block goes after this vote
    restrictions = restrictions_beside(sketch, group)
    side = way_out if is_after else way_in
    votes = [node for node in way_in.inner if sketch.is_vote(node)]
    if votes and not is_after and len(way_in.links) > 1:
        # A block across the inputs of a vote would leave it only one.
        if len(way_in.inner) > 1:
            raise no_single_way()
        vote = split_off_vote(sketch, votes[0]) if sketch.is_block(votes[0]) else votes[0]
        side = _exit_of(sketch, vote)
    elif is_after and (fed := fed_vote(sketch, way_out)):
        if set(sketch.inputs(fed)) != set(way_out.links):
            hint = "Select one of them, or the whole vote."
            raise InputError(f"these are only some of the inputs of the vote {quoted(fed)}", hint)
        side = _exit_of(sketch, split_off_vote(sketch, fed) if sketch.is_block(fed) or fed in sketch.ends else fed)
    block = add_block(sketch, pattern, name)
    sketch.nodes[block].update(restrictions)
    if side.links:
        side.insert(sketch, block)
    else:
        side.connect(sketch, members[0], block)
    return block


def _exit_of(sketch: Sketch, node: str) -> Side:
    return Side([node], [link for link in sketch.links_at(node) if link.tail == node], is_exit=True)


def _both_ends(sketch: Sketch) -> tuple[str, str]:
    if sketch.source is None or sketch.sink is None:
        raise InputError("the diagram has no source and sink to put a block between", "Select a block or a link.")
    return sketch.source, sketch.sink


def _series_at_end(sketch: Sketch, name: str | None, *, at_source: bool) -> str:
    """Put a block just after the source, or just before the sink."""
    source, sink = _both_ends(sketch)
    end = source if at_source else sink
    neighbours = [link.other_end(end) for link in sketch.links_at(end)]
    if not at_source and sketch.is_vote(sink):
        split_off_vote(sketch, sink)
    links = [link for link in sketch.links_at(end) if link.is_two_way or (link.tail == end) == at_source]
    block = add_block(sketch, pattern_among(sketch, neighbours), name)
    if links:
        Side([end], links, is_exit=at_source).insert(sketch, block)
    else:
        sketch.connect(source, block)
        sketch.connect(block, sink)
    return block


def _is_blank(sketch: Sketch) -> bool:
    return all(link.is_wire and {link.tail, link.head} == sketch.ends for link in sketch.links)


def parallel_to_link(sketch: Sketch, link: Link, name: str | None) -> str | Link:
    """Add a link like a failing one beside it, and return the new link."""
    if _is_blank(sketch):
        return _series_at_end(sketch, name, at_source=False)
    if not link.is_block:
        hint = "Add a block in series to put one into the link, or select a block."
        raise InputError("this link never fails, so a block in parallel with it would do nothing", hint)
    if sketch.is_vote(link.head):
        Side([link.head], [link], is_exit=False).insert(sketch, sketch.add_junction(link.tail))
    new = sketch.connect(link.tail, link.head, is_two_way=link.is_two_way)
    new.data = data_like(sketch, link.data, is_twin=True) or {"name": f"link_{len(sketch.links)}"}
    new.data |= restrictions_of(link.data)
    return new


def parallel(sketch: Sketch, nodes: list[str], name: str | None) -> str:
    """Put a block in parallel with a group, or with the whole diagram if only its ends are selected. Return it."""
    members = [node for node in nodes if node not in sketch.ends]
    if sketch.terminals and len(members) < max(len(nodes), 1):
        raise InputError("a terminal must be reached itself, so nothing can stand in for it", "Select a link.")
    if not members:
        return _parallel_to_all(sketch, name)
    if len(members) == 1 and not sketch.is_block(members[0]):
        channels = with_channels(sketch, members[0]) if sketch.is_vote(members[0]) else None
        if channels is None:
            hint = "Select a block or a group; or add a loose block, and link it."
            raise InputError(f"{quoted(members[0])} never fails, so a block in parallel would do nothing", hint)
        members = channels
    pattern = pattern_among(sketch, members)
    if len(members) == 1:
        if sketch.is_vote(members[0]):
            split_off_vote(sketch, members[0])
        links = sketch.links_at(members[0])
        if not links:
            raise InputError(f"{quoted(members[0])} has no links yet", "Link it into the diagram first.")
        if all(link.is_wire and not (link.tail in members and sketch.is_vote(link.head)) for link in links):
            return _twin(sketch, members[0], name)
    restrictions = restrictions_beside(sketch, members)
    way_in, way_out = _sides_for_a_branch(sketch, members)
    block = add_block(sketch, pattern, name, is_twin=True)
    sketch.nodes[block].update(restrictions)
    _join(sketch, way_in, block, is_channel=False)
    _join(sketch, way_out, block, is_channel=fed_vote(sketch, way_out) is not None)
    return block


def _twin(sketch: Sketch, node: str, name: str | None) -> str:
    """Add a block with the same neighbours as `node`. This needs no sides, so it suits any place in a network."""
    block = add_block(sketch, node, name, is_twin=True)
    sketch.nodes[block].update(restrictions_of(sketch.nodes[node]))
    for link in sketch.links_at(node):
        sketch.connect(link.tail, link.head, is_two_way=link.is_two_way).move_end(node, block)
    return block


def _sides_for_a_branch(sketch: Sketch, members: list[str]) -> tuple[Side, Side]:
    """Return the sides between which a new branch goes. For a vote with its channels, they are the channels' sides."""
    way_in, way_out = sides_of(sketch, members)
    first = way_in.inner
    if any(map(sketch.is_vote, first)) and len(way_in.outer) > 1:
        # The group starts with a vote on inputs from outside it, so the new branch starts after that vote.
        if len(first) > 1 or not set(sketch.inputs(first[0])) <= set(way_in.links):
            raise no_single_way()
        if not sketch.is_block(first[0]):
            return sides_of(sketch, [node for node in members if node != first[0]])
        split_off_vote(sketch, first[0])
        return sides_of(sketch, members)
    last = way_out.inner
    if len(last) == 1 and sketch.is_vote(last[0]) and not sketch.is_block(last[0]):
        channels = [node for node in members if node != last[0]]
        # If something in series comes before the channels, the selection is more than a vote group.
        if set(with_channels(sketch, last[0]) or ()) >= {node for node in channels if sketch.is_block(node)}:
            entering, _ = sides_of(sketch, channels)
            return entering, Side(channels, sketch.inputs(last[0]), is_exit=True)
    return way_in, way_out


def _join(sketch: Sketch, side: Side, block: str, *, is_channel: bool) -> None:
    """Link a new block to what lies beyond one side of a group."""
    outer = side.outer
    would_add_an_input = side.is_exit and not is_channel and any(map(sketch.is_vote, outer))
    # The links that lead to a group's only entrance are not a part of the group, so the new block must pass them too.
    passes_links = len(side.inner) == 1 and not all(link.is_wire for link in side.links)
    if would_add_an_input or passes_links:
        outer = [sketch.add_junction(side.inner[0])]
        side.insert(sketch, outer[0])
    for node in outer:
        side.connect(sketch, block, node)


def _parallel_to_all(sketch: Sketch, name: str | None) -> str:
    source, sink = _both_ends(sketch)
    if _is_blank(sketch):
        return _series_at_end(sketch, name, at_source=False)
    if sketch.is_block(source) or sketch.is_block(sink):
        hint = "Add IN before the diagram and OUT after it, in the text."
        raise InputError("the source or the sink can fail, and no branch can go round it", hint)
    neighbours = [link.other_end(sink) for link in crossing_links(sketch, [sink])]
    if sketch.is_vote(sink):
        split_off_vote(sketch, sink)
    block = add_block(sketch, pattern_among(sketch, neighbours), name, is_twin=True)
    sketch.connect(source, block)
    sketch.connect(block, sink)
    return block


def add_link(sketch: Sketch, tail: str, head: str) -> Link:
    """Add a link, and return it. In a network in which every link fails, it fails as its neighbour does."""
    if tail == head:
        raise InputError(f"a link cannot lead from {quoted(tail)} to itself", "Drag to another block.")
    for link in sketch.links:
        if (link.tail, link.head) == (tail, head) or (link.is_two_way and (link.head, link.tail) == (tail, head)):
            raise InputError(f"{quoted(tail)} is linked to {quoted(head)} already", "Select the link to change it.")
    if sketch.description.directed and (head == sketch.source or tail == sketch.sink):
        raise InputError("no route leads into the source or out of the sink", "Draw the link the other way.")
    if _is_blank(sketch) and not {tail, head} <= sketch.ends:
        sketch.links = []  # the wire of the blank sheet would bypass whatever is drawn
    others = [*sketch.links_at(tail), *sketch.links_at(head), *sketch.links]
    new = sketch.connect(tail, head)
    new.inherits = True
    if sketch.has_sites and not sketch.description.edge_defaults and all(link.is_block for link in others):
        new.data = data_like(sketch, others[0].data, is_twin=False)
    on_loop = reached([head], sketch.links) & reached([tail], sketch.links, backwards=True)
    votes = [node for node in sketch.nodes if node in on_loop and sketch.is_vote(node)]
    if votes:
        raise InputError(f"this link would put the vote {quoted(votes[0])} on a loop", "Draw it the other way.")
    return new
