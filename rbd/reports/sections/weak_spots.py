"""Say what the risk comes from: the blocks' shares and importance, and the subsystems."""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice

from ...markup.numbers import share_text
from ...markup.result import sentence
from ...structure.compile import structure_of
from ...studies.importance import single_points_of_failure
from ...studies.subsystems import Subsystems, subdiagram_figures
from ..contents import Bar, Cell, Described, Part, Row, Table, Text
from ..subject import Subject, Topic
from ..wording import column_texts, large_text, names_text, small_text

# These limits keep each table to about what a reviewer will still read.
_MOST_CONTRIBUTORS = 6  # rows on the first page, before the one for all the other blocks
_MOST_TIED = 4  # names in one of those rows
_MOST_SINGLES = 12  # single points of failure that are named on the first page
MOST_RANKED = 20  # rows of importance
MOST_SUBSYSTEMS = 60

_TENTHS = 1000  # shares are shown in tenths of a percent
_TIE = 1e-6  # shares that differ by less than this part of themselves are equal


def contributor_parts(subject: Subject) -> list[Part]:
    """Return the largest shares of the risk, and the rest as one. Blocks with equal shares stand in one row."""
    if subject.ranking is None:
        return []
    shares = {name: row["share"] for name, row in subject.ranking.top().items() if row["share"] > 0}
    if not shares:  # the notes say why
        return [Text(sentence(note), is_aside=True) for note in subject.ranking.notes]
    entries = largest_shares(subject, shares)
    sums = [share for _, _, share in entries]
    rows = [Row([label, Bar(share), share_text(share)], names) for label, names, share in entries]
    rows.append(Row(["Total", "", share_text(math.fsum(sums))], is_total=True))
    parts: list[Part] = [Table(["Block", "", f"Share of the {subject.risk}"], rows, numeric=[2])]
    if sum(round(_TENTHS * share) for share in sums) != _TENTHS:
        parts.append(Text("The shares are rounded, and the total is that of the exact ones.", is_aside=True))
    return parts


def largest_shares(subject: Subject, shares: Mapping[str, float]) -> list[tuple[Cell, list[str], float]]:
    """Return the label, the blocks and the total share of each row on the first page. The largest comes first."""
    ties: list[list[str]] = []
    for name, share in shares.items():
        if ties and math.isclose(share, shares[ties[-1][0]], rel_tol=_TIE):
            ties[-1].append(name)
        else:
            ties.append([name])
    ties.sort(key=lambda names: -len(names) * shares[names[0]])
    groups = ties
    labels = [_tie_label(subject, names, shares[names[0]]) for names in ties[: _MOST_CONTRIBUTORS + 1]]
    if len(ties) > _MOST_CONTRIBUTORS + 1:
        others = [name for names in ties[_MOST_CONTRIBUTORS:] for name in names]
        groups = [*ties[:_MOST_CONTRIBUTORS], others]
        labels[-1] = f"The other {len(others):,} blocks"
    sums = [math.fsum(shares[name] for name in names) for names in groups]
    return list(zip(labels, groups, sums))


def _tie_label(subject: Subject, names: list[str], share: float) -> Cell:
    if len(names) == 1:
        return subject.described(names[0])
    kinds = [_kind_of_causes(subject, alike) for alike in _causes_gathered(subject, dict.fromkeys(names, share))]
    if all(kinds) and len(kinds) < len(names):
        text = names_text([kind for kind in kinds if kind], _MOST_TIED)
        return Described(text, f"{len(names):,} common causes, {share_text(share)} each")
    descriptions = {subject.described(name).detail for name in names}
    detail = f"{len(names):,} blocks, {share_text(share)} each"
    if len(descriptions) == 1 and all(descriptions):
        detail = f"{descriptions.pop()}; {detail}"
    return Described(names_text([subject.titled(name) for name in names], _MOST_TIED), detail)


def _kind_of_causes(subject: Subject, names: Sequence[str]) -> str | None:
    """Return a name such as "pumps[any 2]" if these blocks are all the causes of one order in a group."""
    model = subject.model
    cause = model.causes.get(names[0])
    if cause is None:
        return None
    group = model.cause_groups[cause.group]
    is_whole_order = set(names) == {other.name for other in group.by_order[cause.order]}
    return subject.shown(group.order_name(cause.order)) if is_whole_order else None


def _causes_gathered(subject: Subject, shares: Mapping[str, float]) -> list[list[str]]:
    """Return the blocks in their order, each in a list. Causes of one group, order and share are in the same list."""
    gathered: dict[object, list[str]] = {}
    for name, share in shares.items():
        cause = subject.model.causes.get(name)
        key = (cause.group, cause.order, f"{share:.6g}") if cause else name
        gathered.setdefault(key, []).append(name)
    return list(gathered.values())


def gathered_title(subject: Subject, names: Sequence[str]) -> str:
    """Return the name of one block, or of several causes that are alike."""
    if len(names) == 1:
        return subject.titled(names[0])
    kind = _kind_of_causes(subject, names) or names_text(names, _MOST_TIED)
    return f"{kind} (each of {len(names):,} common causes)"


def _ranked_title(subject: Subject, names: Sequence[str]) -> str:
    """Return the title of a row of importance, whose share is that of all these blocks together."""
    if len(names) == 1:
        return subject.titled(names[0])
    return f"{_kind_of_causes(subject, names) or names_text(names, _MOST_TIED)} ({len(names):,} common causes)"


def single_point_names(subject: Subject, blocks: Iterable[str]) -> list[str]:
    """Return the names of these blocks for a list, with one name for causes that are alike."""
    return [gathered_title(subject, alike) for alike in _causes_gathered(subject, dict.fromkeys(blocks, 0.0))]


def single_point_parts(subject: Subject) -> list[Part]:
    """Return a line that names the blocks whose failure alone stops the system."""
    if subject.model.phases:
        return _single_points_by_phase(subject)
    structure = subject.evaluator.structure
    if not structure.blocks:
        return []
    names = single_point_names(subject, single_points_of_failure(subject.model, structure))
    if not names:
        return [Text("No single failure stops the system.")]
    return [Text(f"Single points of failure: {names_text(names, _MOST_SINGLES)}.")]


def _single_points_by_phase(subject: Subject) -> list[Part]:
    """Return a line that names the blocks whose failure alone stops a phase, with those phases."""
    model = subject.model
    phases_of: dict[str, list[str]] = {}
    for phase in model.phases:
        own = model.in_phase(phase.name)
        structure = structure_of(own)
        for name in single_points_of_failure(own, structure) if structure.blocks else ():
            phases_of.setdefault(name, []).append(phase.name)
    if not phases_of:
        return [Text("No single failure stops any phase.")]
    blocks_of: dict[str, list[str]] = {}
    for name, phases in phases_of.items():
        when = "every phase" if len(phases) == len(model.phases) else names_text(phases, _MOST_SINGLES)
        blocks_of.setdefault(when, []).append(name)
    groups = [
        f"in {when}: {names_text(single_point_names(subject, names), _MOST_SINGLES)}"
        for when, names in blocks_of.items()
    ]
    return [Text(f"Single points of failure {'; '.join(groups)}.")]


def _importance_parts(subject: Subject) -> list[Part]:
    ranking = subject.ranking
    if ranking is None or subject.view is None:
        return []
    structure = subject.structure
    relevant = set(structure.blocks)
    # A block that cannot change the result has no row, and nor has any if the system cannot fail.
    top = ranking.top(MOST_RANKED + len(subject.model.causes))
    ranked = [name for name in top if name in relevant and not math.isnan(top[name]["criticality"])]
    shares = {name: top[name]["share"] for name in ranked}
    gathered = _causes_gathered(subject, shares)
    if any(len(alike) > 1 for alike in gathered):  # such a row ranks by its total
        gathered.sort(key=lambda alike: -len(alike) * shares[alike[0]])
    gathered = gathered[:MOST_RANKED]
    names = [alike[0] for alike in gathered]
    columns = [
        [_ranked_title(subject, alike) for alike in gathered],
        [share_text(math.fsum(shares[name] for name in alike)) for alike in gathered],
        [share_text(top[name]["criticality"]) for name in names],
        [large_text(top[name]["raw"]) for name in names],
        column_texts([top[name]["birnbaum"] for name in names]),
    ]
    if not names:
        return []
    risk = subject.risk
    header = ["Block", "Share", "Gain if perfect", "Factor if failed", "Birnbaum"]
    if not subject.model.phases:  # in a mission, what is asked of a block changes, so it has no one figure
        _, fails = subject.view.mean(lambda snapshot: snapshot.own_pairs)
        own_fails = dict(zip(structure.blocks, fails.tolist()))
        header.insert(1, f"Own {risk}")
        columns.insert(1, column_texts([own_fails[name] for name in names]))
    rows = [Row(cells, alike) for alike, *cells in zip(gathered, *columns)]
    key = (
        f"Share divides the system's {risk} among the blocks, so the shares of all the blocks add up to 100%. "
        "Gain if perfect (the criticality) is the part of it that would go if the block were never down; redundant "
        "blocks can each remove the same part. Factor if failed (the risk achievement worth) is how many times it "
        "grows while the block is down. Birnbaum is the chance that the system depends on the block."
    )
    if subject.model.phases:
        key += (
            " Here a block is down if it fails at some time in the mission, drawn from its own law, or if some phase "
            "ends with too few of its units."
        )
    if any(len(alike) > 1 for alike in gathered):
        key += " In a row of several common causes, the share is their total, and the other figures are for each one."
    parts: list[Part] = [Table(header, rows, numeric=range(1, len(header))), Text(key, is_aside=True)]
    listed = sum(map(len, gathered))
    if len(rows) == MOST_RANKED and listed < len(structure.blocks):
        parts.insert(0, Text(f"These are the {listed:,} blocks with the largest shares, of {len(structure.blocks):,}."))
    return parts


def shared_block_parts(subject: Subject, paths: Iterable[str], shares: Mapping[str, float]) -> list[Part]:
    """Return a text that says in which of these subsystems each shared block's share is counted, and in which not."""
    model = subject.model
    subsystems = Subsystems(model)
    counted_in: dict[str, list[str]] = {}
    left_out_of: dict[str, list[str]] = {}
    for path in paths:
        vertices = subsystems.vertices_in(subject.subdiagrams[path])
        inside = subsystems.blocks_of(vertices)
        own = subsystems.blocks_only_at(vertices) or inside
        for name in inside:
            (counted_in if name in own else left_out_of).setdefault(name, []).append(path)
    shared = [name for name in left_out_of if shares.get(name, 0) > 0]
    shared.sort(key=lambda name: (-shares[name], name))
    sentences = []
    for name in shared[:_MOST_TIED]:
        text = f"{subject.titled(name)} is shared, so its {share_text(shares[name])} is left out of "
        text += names_text(left_out_of[name], _MOST_TIED)
        if name in counted_in:
            text += f", and counted in {names_text(counted_in[name], _MOST_TIED)}"
        sentences.append(f"Block {text}.")
    if others := shared[_MOST_TIED:]:
        names = names_text([subject.shown(name) for name in others], _MOST_TIED)
        sentences.append(f"The same rule holds for {names}.")
    return [Text(" ".join(sentences), is_aside=True)] if sentences else []


def _subsystem_parts(subject: Subject) -> list[Part]:
    frames = subject.subdiagrams
    if not frames or subject.view is None or subject.ranking is None:
        return []
    listed = dict(islice(frames.items(), MOST_SUBSYSTEMS))
    subsystems = Subsystems(subject.model)
    figures = subdiagram_figures(subject.view, listed, subject.ranking.shares)
    rows = []
    for path, own in figures.items():
        blocks = sorted(subsystems.blocks_of(subsystems.vertices_in(frames[path])))
        share = "undefined" if own.share is None else share_text(own.share)
        alone = [] if subject.model.phases else [small_text(own.unreliability)]
        rows.append(Row([path, f"{len(blocks):,}", *alone, share], blocks))
    key = (
        "Each subsystem is solved on its own, with the blocks that it shares with others. Its share is that of the "
        "blocks that stand only in it, with those of the subsystems inside it."
    )
    header = ["Subsystem", "Blocks", f"Own {subject.risk}", "Share"]
    if subject.model.phases:
        del header[2]
        key = "A subsystem's share is that of the blocks that stand only in it, with those of the subsystems inside it."
    if len(listed) < len(frames):
        key += f" These are the outermost {len(listed)} of {len(frames):,} subsystems."
    shared = shared_block_parts(subject, listed, subject.ranking.shares or {})
    return [Table(header, rows, numeric=range(1, len(header))), Text(key, is_aside=True), *shared]


SUBSYSTEMS = Topic("subsystems", "Subsystems", _subsystem_parts)
IMPORTANCE = Topic("importance", "Importance of the blocks", _importance_parts)
