"""Say in a few lines how one model differs from another: in blocks, data, costs, votes, links, phases and crews.

Blocks and nodes are matched by name. Data are compared by what they evaluate to, so mttf=1000 and rate="0.024/d" are no
difference. Nothing here solves a model.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from ..base.errors import RBDError, listed, quoted
from ..base.numerics import quiet
from ..laws.law import Law
from ..markup.numbers import number_text, plural
from ..model.attributes import ATTRIBUTES, Kind, Topic
from ..model.blocks import Block
from ..model.model import Model
from ..model.quantities.by_kind import read_value
from ..model.quantities.values import Clock
from .capacity_differences import capacity_lines
from .designs import converted
from .matching import counterparts, link_ends, unnamed_links, with_same_copies
from .phase_differences import has_needed_by_phase, has_vote_by_phase, phase_lines
from .upkeep_differences import cost_lines, upkeep_changes

UNRELATED = "it shares too few blocks with the first to list the differences"
_MOST_NAMES = 4  # in one line; the others are counted
_MOST_DATA_LINES = 8  # for one model; the other changed blocks are counted
_LEAST_SHARED = 0.5  # of the smaller model's blocks; models that share fewer are not versions of one design
_MOST_NEW_EVENTS = 0.1  # of the larger fault tree's events, likewise
_ROUNDING = 1e-9  # values that are closer than this share differ only by the conversion of their units
# Two laws are compared at these times, which span every life in any unit with ten points to a decade.
_TRIAL_TIMES = np.geomspace(1e-6, 1e12, 181)
# Attributes of these topics and names are compared through the laws, tests and units that they make.
_EVALUATED_TOPICS = (
    Topic.FAILURE,
    Topic.SERVICE_LEVEL,
    Topic.SPLIT_RATE,
    Topic.REPAIR,
    Topic.TESTS,
    Topic.MAINTENANCE,
    Topic.COST,
)
_EVALUATED_NAMES = ("at", "copies", "needed", "vote", "capacity", "duty_cycle")
_DEFAULTS = {"switch": 1, "dormant_rate": 0}  # stating one of these values changes nothing


def differences(first: Model, other: Model) -> list[str]:
    """Return a line for each way in which the other model differs from the first. Long lists are cut short."""
    other, recounted = with_same_copies(first, other)
    shared = counterparts(first, other)
    if not _are_related(first, other, len(shared)):
        return [UNRELATED]
    paths_by_change = defaultdict(list)
    for path, (old, new) in recounted.items():
        paths_by_change[f"{_units_text(*old)} -> {_units_text(*new)}"].append(path)
    lines = [f"{listed(paths, _MOST_NAMES)}: {change}" for change, paths in paths_by_change.items()]
    for verb, model, kept in (("adds", other, set(shared)), ("removes", first, set(shared.values()))):
        names = [name for name in _listed_blocks(model) if name not in kept]
        if names:
            lines.append(f"{verb} {listed(model.shown(names), _MOST_NAMES)}")
    lines += _data_lines(first, other, shared)
    lines += cost_lines(first, other, shared, _time_scale(first.clock, other.clock))
    lines += _structure_lines(first, other, shared)
    if first.phases or other.phases:
        lines += phase_lines(first, other, _time_scale(first.clock, other.clock))
    lines += capacity_lines(first, other, shared)
    if first.crews != other.crews:
        lines.append(f"shared repair crews: {first.crews or 'no limit'} -> {other.crews or 'no limit'}")
    return lines


def _listed_blocks(model: Model) -> list[str]:
    """Return the blocks whose coming or going is worth a line. Those that mgl or alpha adds follow from its members."""
    return [*model.written_blocks, *model.common_causes.values()]


def _are_related(first: Model, other: Model, shared: int) -> bool:
    """Tell whether two models that share this many blocks look like versions of one design."""
    fewer, more = sorted((len(_listed_blocks(first)), len(_listed_blocks(other))))
    if fewer + more <= 2 * _MOST_NAMES:
        return True  # even a complete change fits on two lines
    if first.description.fault_tree and other.description.fault_tree:
        # Events are often merely numbered, so trees that have nothing in common share many names.
        return more - shared <= max(_MOST_NAMES, _MOST_NEW_EVENTS * more)
    return shared >= _LEAST_SHARED * fewer


def _data_lines(first: Model, other: Model, shared: Mapping[str, str]) -> list[str]:
    """Return a line for each change of data, which names all the blocks that have that change."""
    comparer = _BlockComparer(first.clock, other.clock)
    blocks_by_change = defaultdict(list)
    for name, old_name in shared.items():
        # A common cause has no data of its own, so its members' lines say all.
        if name in other.written_blocks:
            varies = has_needed_by_phase(first, old_name) or has_needed_by_phase(other, name)
            change = comparer.change(first.blocks[old_name], other.blocks[name], needed_varies=varies)
            if change:
                blocks_by_change[change].append(name)
    changes = list(blocks_by_change.items())
    lines = [f"{listed(other.shown(names), _MOST_NAMES)}: {change}" for change, names in changes[:_MOST_DATA_LINES]]
    left_out = sum(len(names) for _, names in changes[_MOST_DATA_LINES:])
    if left_out:
        lines.append(f"changes the data of {plural(left_out, 'more block')}")
    return lines


def _time_scale(old: Clock, new: Clock) -> float:
    """Return the number of old time units in a new one. Units that do not convert are taken as they stand."""
    return converted(1, new, old) if old.is_time and new.is_time else 1.0


class _BlockComparer:
    """This compares blocks of one model with blocks of another, each read by its own model's clock."""

    def __init__(self, old_clock: Clock, new_clock: Clock) -> None:
        self.old_clock = old_clock
        self.new_clock = new_clock
        self.scale = _time_scale(old_clock, new_clock)
        self._known: dict[tuple[int, int], str] = {}

    def change(self, old: Block, new: Block, *, needed_varies: bool) -> str:
        """Return what has changed, as "old -> new", or "" if nothing has."""
        if self.old_clock == self.new_clock and old.attributes == new.attributes:
            return ""
        pair = (id(old), id(new))  # blocks with the same attributes are one object
        if pair not in self._known:
            self._known[pair] = "; ".join(self._changes(old, new, needed_varies=needed_varies))
        return self._known[pair]

    def _changes(self, old: Block, new: Block, *, needed_varies: bool) -> Iterator[str]:
        # The wait for a spare follows from the stock, which has a phrase of its own.
        without_wait = [block._replace(mttr=block.hands_on_mttr) for block in (old, new)]
        yield from self._stated_changes(*without_wait, needed_varies=needed_varies)

    def _stated_changes(self, old: Block, new: Block, *, needed_varies: bool) -> Iterator[str]:
        is_same_repair = _close(old.mttr, new.mttr and new.mttr * self.scale) and self._same_law(old.repair, new.repair)
        # A law by phase also changes with the lengths of the phases, which have lines of their own.
        is_same_by_phase = old.varies_by_phase and old.data_text() == new.data_text() and self.scale == 1
        is_same_data = is_same_repair and (is_same_by_phase or self._same_law(old.unit, new.unit))
        if not is_same_data:
            yield self._arrow(old.data_text(), new.data_text())
        if needed_varies:
            # What each phase needs has a line of its own.
            if old.units[0] != new.units[0]:
                yield f"{plural(old.units[0], 'unit')} -> {plural(new.units[0], 'unit')}"
        elif old.units != new.units:
            yield f"{_units_text(*old.units)} -> {_units_text(*new.units)}"
        if not _close(_test_numbers(old, 1), _test_numbers(new, self.scale)):
            yield from self._test_changes(old, new, is_same_data=is_same_data)
        yield from upkeep_changes(old, new, self.old_clock, self.new_clock, self.scale)
        for key in {**old.attributes, **new.attributes}:
            row = ATTRIBUTES[key]
            if row.topic in _EVALUATED_TOPICS or key in _EVALUATED_NAMES or row.kind is Kind.TEXT:
                continue
            before = _value(old, key, self.old_clock, 1)
            after = _value(new, key, self.new_clock, self.scale)
            if not _close(before, after):
                yield f"{key} {_value_text(old, key)} -> {_value_text(new, key)}"

    def _test_changes(self, old: Block, new: Block, *, is_same_data: bool) -> Iterator[str]:
        """Yield what differs in the proof tests, or else in the share of failures that diagnostics find."""
        if old.test_text() != new.test_text() or self.old_clock != self.new_clock:
            yield self._arrow(old.test_text() or "no tests", new.test_text() or "no tests")
        if is_same_data and old.data_text() != new.data_text():
            yield self._arrow(old.data_text(), new.data_text())
        if not _close(_value(old, "beta_d", self.old_clock, 1), _value(new, "beta_d", self.new_clock, 1)):
            yield f"beta_d {_value_text(old, 'beta_d')} -> {_value_text(new, 'beta_d')}"

    def _arrow(self, old: str, new: str) -> str:
        """Return "old -> new" without the phrases that both have, and with the units of time if those differ."""
        if self.old_clock != self.new_clock:
            return f"{old} (in {self.old_clock.unit}) -> {new} (in {self.new_clock.unit})"
        old_phrases = old.split(", ")
        new_phrases = new.split(", ")
        # A law's own arguments have commas too, and must stay together.
        if "(" not in old + new and len(old_phrases) == len(new_phrases) and old != new:
            changed = [(before, after) for before, after in zip(old_phrases, new_phrases) if before != after]
            return "; ".join(f"{before} -> {after}" for before, after in changed)
        return f"{old} -> {new}"

    def _same_law(self, old: Law | None, new: Law | None) -> bool:
        if old is None or new is None:
            return old is new
        if old.rate is not None and new.rate is not None:
            return _close(old.rate, new.rate / self.scale)
        # A law may differ only between two kinks, so the times midway between them are tried too.
        kinks = np.unique([*old.kinks, *(kink * self.scale for kink in new.kinks)])
        are_apart = ~np.isclose(kinks[1:], kinks[:-1], rtol=_ROUNDING, atol=0)
        t = np.concatenate([_TRIAL_TIMES, ((kinks[1:] + kinks[:-1]) / 2)[are_apart]])
        if not (old.varies or new.varies):
            t = t[:1]
        with quiet():
            return bool(np.allclose(old.pair(t), new.pair(t / self.scale), rtol=_ROUNDING, atol=1e-250, equal_nan=True))


def _close(old: Any, new: Any) -> bool:
    """Tell whether two values, or two lists of them, are equal but for rounding."""
    if isinstance(old, list) and isinstance(new, list):
        return len(old) == len(new) and all(map(_close, old, new))
    if isinstance(old, float | int) and isinstance(new, float | int):
        return math.isclose(old, new, rel_tol=_ROUNDING)
    return bool(old == new)


def _units_text(copies: int, needed: int) -> str:
    return "1 unit" if copies == 1 else f"{needed} of {copies} needed"


def _test_numbers(block: Block, scale: float) -> list[float]:
    """Return the numbers that define a block's tests: each failure mode's share, and the dates that reveal it."""
    if block.tests is None:
        return []
    numbers = []
    for modes in (*block.tests.units, block.tests.cause):
        total = sum(mode.rate for mode in modes)
        for mode in modes:
            if mode.rate:
                numbers.append(mode.rate / total)
                numbers += [float(time) * scale for dates in mode.schedules for time in (dates.first, dates.interval)]
    return numbers


def _value(block: Block, key: str, clock: Clock, scale: float) -> Any:
    """Return the value of an attribute, with a time or a rate converted by the scale."""
    given = block.attributes.get(key)
    if given is None:
        return _DEFAULTS.get(key)
    try:
        value = read_value(key, given, clock)
    except RBDError:  # an attribute with a notation of its own is compared as it is written
        return str(given)
    return float(value) * scale ** ATTRIBUTES[key].dimension if isinstance(value, Fraction) else value


def _value_text(block: Block, key: str) -> str:
    given = block.attributes.get(key, "none")
    try:
        return number_text(float(given))
    except (TypeError, ValueError):
        return str(given)


def _structure_lines(first: Model, other: Model, shared: Mapping[str, str]) -> Iterator[str]:
    """Yield the changes to the terminals, the votes, the repeated blocks and the links."""
    old_ends = first.terminals or (first.source, first.sink)
    new_ends = other.terminals or (other.source, other.sink)
    old_links = _links(first, {})
    new_links = _links(other, shared)
    if first.description.fault_tree or other.description.fault_tree:
        # The nodes and links of a tree's diagram are rbd's own, so their names would tell its author nothing.
        if (old_links, first.votes, first.node_blocks) != (new_links, other.votes, other.node_blocks):
            yield "its logic is written differently"
        return
    if old_ends != new_ends:
        yield f"terminals: {listed(first.shown(old_ends), _MOST_NAMES)} -> {listed(other.shown(new_ends), _MOST_NAMES)}"
    nodes_by_change = defaultdict(list)
    for node in other.description.nodes:
        before = first.votes.get(node, 1)
        after = other.votes.get(node, 1)
        if before != after and not (has_vote_by_phase(first, node) or has_vote_by_phase(other, node)):
            was = f"{before} -> " if node in first.description.nodes else ""
            nodes_by_change[f"inputs needed {was}{after}"].append(node)
        if node in first.node_blocks and other.node_blocks.get(node, node) != first.node_blocks[node]:
            block = other.node_blocks.get(node, node)
            change = "now a block of its own" if block == node else f"now the same block as {quoted(block)}"
            nodes_by_change[change].append(node)
    changes = list(nodes_by_change.items())
    for change, nodes in changes[:_MOST_DATA_LINES]:
        yield f"{listed(other.shown(nodes), _MOST_NAMES)}: {change}"
    if len(changes) > _MOST_DATA_LINES:
        yield f"changes {plural(sum(len(nodes) for _, nodes in changes[_MOST_DATA_LINES:]), 'more node')}"
    for verb, model, links in (("adds", other, new_links - old_links), ("removes", first, old_links - new_links)):
        if links:
            yield f"{verb} {_links_text(model, list(links.elements()))}"


def _links(model: Model, names: Mapping[str, str]) -> Counter[tuple[str, str, str, str]]:
    """Count the links, each as its tail, its arrow, its head and the block that it stands for, if it can fail.

    A block that is in `names` is counted under the name that it has there.
    """
    links: Counter[tuple[str, str, str, str]] = Counter()
    for position in range(len(model.description.edges)):
        block = model.link_blocks.get(position, "")
        links[*link_ends(model, position), names.get(block, block)] += 1
    return links


def _links_text(model: Model, links: Collection[tuple[str, str, str, str]]) -> str:
    """Return a few links one by one, with any names that their author gave them, or the number of many."""
    if len(links) > _MOST_NAMES:
        return plural(len(links), "link")
    unnamed = unnamed_links(model)
    texts = []
    for tail, arrow, head, block in links:
        text = f" {arrow} ".join(model.shown([tail, head]))
        is_named = block in model.blocks and block not in unnamed
        texts.append(f"{quoted(block)} ({text})" if is_named else text)
    return f"the link{'s' if len(links) > 1 else ''} {', '.join(texts)}"
