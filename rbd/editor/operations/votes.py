"""Make and change votes. A *channel* is a branch that gives a vote one of its inputs."""

from collections.abc import Collection

from ...base.errors import InputError, quoted
from .groups import Side, crossing_links, reached, sides_of
from .sketch import Link, Sketch


def split_off_vote(sketch: Sketch, node: str) -> str:
    """Move the k of a block or of the sink, with its inputs, to a new vote just before it. Return that vote."""
    vote = sketch.add_helper("vote", {"k": sketch.nodes[node].pop("k")}, node)
    for link in sketch.inputs(node):
        link.move_end(node, vote)
    sketch.connect(vote, node)
    return vote


def with_channels(sketch: Sketch, vote: str) -> list[str] | None:
    """Return a vote with the nodes of its channels, or None if they are not all fed from the same place."""
    members = [vote]
    while True:
        # A node belongs to the channels if it leads nowhere else.
        feeding = Side(members, [link for link in crossing_links(sketch, members) if link.head in members], False)
        if len(members) > 1 and vote not in feeding.inner and feeding.is_single_way:
            return members
        private = [
            node
            for node in feeding.outer
            if node not in sketch.ends and all(link.head in members for link in sketch.links if link.tail == node)
        ]
        # What feeds every entrance of the channels so far may be their common feed, so it is taken last.
        for node in private:
            heads = {link.head for link in feeding.links if link.tail == node}
            if len(private) == 1 or len(heads) < len(feeding.inner) or vote in heads:
                members = [*members, node]
                break
        else:
            return None


def fed_vote(sketch: Sketch, way_out: Side) -> str | None:
    """Return the vote of which a group gives several inputs, if there is one."""
    votes = [node for node in way_out.outer if sketch.is_vote(node)]
    if not votes or len(way_out.inner) < 2:
        return None
    if len(way_out.outer) > 1:
        raise InputError(
            f"the selection gives several inputs of the vote {quoted(votes[0])}, and leads elsewhere too",
            "Select one block, and draw any other links by hand.",
        )
    return votes[0]


def set_k(sketch: Sketch, node: str, k: int | None) -> str:
    """Make a node a vote on its inputs, and return it. By default it needs a majority of them."""
    inputs = sketch.count_inputs(node)
    k = inputs // 2 + 1 if k is None else k
    if k > inputs:
        raise InputError(f"the vote cannot need {k} of its {inputs} branches", "Add a branch first, or need fewer.")
    sketch.nodes[node]["k"] = str(k)
    sketch.nodes[node].pop("junction", None)
    return node


def vote_on(sketch: Sketch, nodes: list[str], k: int | None) -> str:
    """Make the selected branches the channels of a vote, or change the k of their vote. Return that vote."""
    if len(nodes) == 1 and (sketch.is_vote(nodes[0]) or sketch.count_inputs(nodes[0]) > 1):
        _refuse_two_way(sketch.links_at(nodes[0]))
        return set_k(sketch, nodes[0], k)
    members = [node for node in nodes if node not in sketch.ends]
    _refuse_two_way(crossing_links(sketch, members))
    way_in, way_out = sides_of(sketch, members)
    if len(way_out.inner) == 1 and sketch.is_vote(way_out.inner[0]):
        return set_k(sketch, way_out.inner[0], k)
    # The junctions at which the branches part and meet may have been selected with them.
    for side in (way_in, way_out):
        if len(side.inner) == 1 and sketch.is_junction(side.inner[0]):
            members = [node for node in members if node != side.inner[0]]
    branches = _branches(sketch, members)
    if len(branches) < 2:
        raise InputError("a vote needs branches in parallel", "Select two or more of them, or one block for copies.")
    _, way_out = sides_of(sketch, members)
    existing = fed_vote(sketch, way_out)
    meeting, *others = way_out.outer
    has_all_inputs = not others and set(sketch.inputs(meeting)) == set(way_out.links)
    if existing and not has_all_inputs:
        raise InputError(f"these are only some of the inputs of the vote {quoted(existing)}", "Select them all.")
    if existing:
        return set_k(sketch, existing, k)
    if has_all_inputs and sketch.is_junction(meeting):
        vote = meeting
    else:
        vote = sketch.add_helper("vote", {"k": "1"}, way_out.inner[-1])
        way_out.insert(sketch, vote)
    for branch in branches:  # a branch that ends in parallel blocks must still count once
        links = [link for link in sketch.inputs(vote) if link.tail in branch]
        if len(links) > 1:
            junction = sketch.add_junction(links[0].tail)
            for link in links:
                link.move_end(vote, junction)
            sketch.connect(junction, vote)
    return set_k(sketch, vote, k)


def _refuse_two_way(links: list[Link]) -> None:
    if any(link.is_two_way for link in links):
        raise InputError(
            "the links into and out of a vote must be one-way",
            "For identical units, select one block and give it copies.",
        )


def _branches(sketch: Sketch, members: Collection[str]) -> list[set[str]]:
    """Return the parts of a group between which it has no link."""
    inside = [
        Link(link.tail, link.head, is_two_way=True)
        for link in sketch.links
        if link.tail in members and link.head in members
    ]
    branches: list[set[str]] = []
    for node in members:
        if not any(node in branch for branch in branches):
            branches.append(reached([node], inside))
    return branches
