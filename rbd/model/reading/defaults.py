"""Decide which of DOT's `node [...]` and `edge [...]` defaults each node and edge inherits.

In Graphviz, an element inherits every default that it does not set under the same name. That is too much for
reliability data, where several attributes say the same thing:

    node [rate=1e-4];  pump [mttf=5000];  vote [k=2];  IN -> pump ...

The pump has failure data of its own, so it must not get the rate as well. The vote and the terminal IN are meant never
to fail, so they must not get it either. Each rule here therefore names some defaults that are *withheld* from an
element, and the element inherits the rest.

An *element* is a node, known by its name, or an edge, known by its position. A *format* is a version of rbd's model
format, and not a type of file.
"""

from collections.abc import Collection, Iterable, Set
from dataclasses import replace
from itertools import islice
from typing import Any

from ...base.errors import InputError, quoted
from .. import vocabulary
from ..description import Attributes, DefaultSetting, Description, Element, check_inherited
from ..subdiagrams import names_a_model
from ..vocabulary import canonical
from ..voting import COUNTS, REDUNDANCY, ready_for_counts
from .elements import ROLE_ATTRIBUTES, ElementReader, is_blank, is_invisible

# More warnings of one sort would bury the answer.
_MOST_WARNINGS = 20

# It is the value of these attributes, and not just their presence, that decides what an element inherits.
_DECIDING_BY_VALUE = (*ROLE_ATTRIBUTES, "diagram", "vote", "shape", "style")

# Graphviz has a weight too, which any element may inherit.
_COSTS_OF_BLOCKS = frozenset(vocabulary.COSTS) - {"weight"}


def with_defaults_applied(reader: ElementReader, ends: Collection[str], inferred_ends: Iterable[str]) -> Description:
    """Return the reader's description, with the defaults written into the nodes and edges that inherit them.

    `ends` are the source and the sink, which inherit no failure data; it is empty if the model has a set of terminals.
    `inferred_ends` are those that the author did not name as such, and may therefore have meant as blocks.
    """
    description = reader.description
    inheritance = _Inheritance(reader, ends)
    all_defaults = [*description.node_defaults.values(), *description.edge_defaults.values()]
    if reader.clock.phases:
        _refuse_empty_lists(reader)
    if all_defaults:
        check_inherited(sum(map(len, all_defaults)))
        nodes = dict(description.nodes)
        for name, defaults in description.node_defaults.items():
            nodes[name] = inheritance.merged(name, nodes[name], defaults)
        edges = list(description.edges)
        for position, defaults in description.edge_defaults.items():
            tail, head, own = edges[position]
            edges[position] = (tail, head, inheritance.merged(position, own, defaults))
        for name in inferred_ends:
            offered = description.node_defaults.get(name, ())
            if _has_failure_data(offered) and not _has_failure_data(nodes[name]):
                reader.warn(f"{quoted(name)} is taken as a terminal, so the default data skips it and it never fails")
        description = replace(description, nodes=nodes, edges=edges, node_defaults={}, edge_defaults={})
    unused = (default for default in description.default_settings if default not in inheritance.used_settings)
    for default in islice(unused, _MOST_WARNINGS):
        reader.warn(
            f"line {default.line()}: the default {quoted(default.key)} reaches no {default.place}: it is only for "
            "those that are first named after it, and that have no such data of their own"
        )
    return replace(description, default_settings=[])


def _refuse_empty_lists(reader: ElementReader) -> None:
    """Refuse needed_in="" or only_in="" that cancels no default. It reads as no phase, but would mean every phase."""
    description = reader.description
    elements: list[tuple[Element, Attributes, Attributes]] = [
        (name, own, description.node_defaults.get(name, {})) for name, own in description.nodes.items()
    ]
    elements += [(i, own, description.edge_defaults.get(i, {})) for i, (_, _, own) in enumerate(description.edges)]
    for element, own, defaults in elements:
        for key, value in own.items():
            if _is_empty_list(key, value) and canonical(key) not in map(canonical, defaults):
                error = InputError(f"{key} names no phase", "Name its phases, or remove it if it counts in them all.")
                raise reader.locate(error, element, key)


def _is_empty_list(key: str, value: Any) -> bool:
    return canonical(key) in vocabulary.PRESENCE and value == ""


class _Inheritance:
    """Applies the rules of inheritance to the elements of one description.

    In the rules, `own` holds an element's attributes and `offered` its defaults, both under their canonical names.
    """

    def __init__(self, reader: ElementReader, ends: Collection[str]) -> None:
        self.reader = reader
        self.ends = ends
        self.used_settings: set[DefaultSetting | None] = set()  # the defaults that some element has inherited
        # In an older file, a newer name such as `availability` may be the author's own note, and so displaces nothing.
        self.failure_names = reader.in_this_format(vocabulary.FAILURE_DATA)
        self._cache: dict[object, Attributes] = {}

    def merged(self, element: Element, own: Attributes, defaults: Attributes) -> Attributes:
        """Return an element's own attributes together with the defaults that it inherits."""
        is_end = element in self.ends
        # Labels and data differ on every node, so the cache's key has only the values that the rules look at.
        deciding_values = (str(value) for key, value in own.items() if canonical(key) in _DECIDING_BY_VALUE)
        case = (id(defaults), is_end, *own, *deciding_values, own.get("label") == "")
        if case not in self._cache:
            self._cache[case] = self.inherited(element, own, defaults, is_end=is_end)
            settings = getattr(defaults, "default_settings", {})
            self.used_settings.update(map(settings.get, self._cache[case]))
            if any(name in self._cache[case] and name not in defaults for name in COUNTS):  # half of a default vote
                self.used_settings.update(settings.get(key) for key in defaults if canonical(key) == "vote")
        inherited = self._cache[case]
        merged = {**inherited, **own} if own else inherited
        if self.reader.clock.phases:
            # An empty list has now cancelled its default, and would be refused if the model were built again.
            return {key: value for key, value in merged.items() if not _is_empty_list(key, value)}
        return merged

    def inherited(self, element: Element, written: Attributes, defaults: Attributes, *, is_end: bool) -> Attributes:
        """Return the defaults that an element with the `written` attributes inherits, spelt as their author did."""
        own = {canonical(key): value for key, value in written.items()}
        all_defaults = defaults
        defaults = ready_for_counts(_with_latest_counts(defaults), written)
        spellings = {canonical(key): key for key in defaults}
        offered = {name: defaults[key] for name, key in spellings.items()}

        withheld = set(own)
        withheld |= self._rival_data(own, defaults)
        withheld |= self._unsuited_qualifiers(own, offered, withheld)
        if own.keys() & self.reader.in_this_format(vocabulary.BLOCK):
            withheld.update(("junction", "same_as"))  # its own data make it a block
        if is_end:
            withheld.update((*ROLE_ATTRIBUTES, "capacity"))
            withheld.update(self.reader.in_this_format(["only_in"]))  # no phase can do without a terminal
        clashes = self._subdiagram_clashes(element, own, offered, withheld, is_end=is_end)
        if "duty_cycle" in clashes and "duty_cycle" not in withheld and not is_blank(offered.get("duty_cycle")):
            self.reader.warn(
                "the default 'duty_cycle' skips subdiagrams, so it does not slow the ageing of their blocks; "
                "write it in their own files, or pass it as a parameter"
            )
            # That is its warning, so it needs none for reaching no node.
            self.used_settings.add(getattr(all_defaults, "default_settings", {}).get(spellings["duty_cycle"]))
        withheld |= clashes
        if own.keys().isdisjoint(self.failure_names):
            so_far = {name: value for name, value in offered.items() if name not in withheld} | own
            if is_end or self._takes_no_data(element, so_far, own):
                withheld |= {*vocabulary.BLOCK, "capacity", *_COSTS_OF_BLOCKS}
                if is_blank(so_far.get("same_as")):
                    withheld.update(self.reader.in_this_format(["needed_in"]))  # there is no block to bypass
        return {key: defaults[key] for name, key in spellings.items() if name not in withheld}

    def _rival_data(self, own: Attributes, defaults: Attributes) -> set[str]:
        """Return the names to withhold so that the element has one kind each of failure data, repair and renewal."""
        withheld = set()
        for rivals in (vocabulary.FAILURE_DATA, vocabulary.REPAIR, vocabulary.RENEWALS):
            withheld |= _outranked(self.reader.in_this_format(rivals), own, defaults)
            # A name that is newer than the file's format can lose to an older name, but never displaces one.
            withheld |= _outranked(rivals, own, defaults) & self.reader.newer
        return withheld

    def _unsuited_qualifiers(self, own: Attributes, offered: Attributes, withheld: set[str]) -> set[str]:
        """Return the names among `dc`, `at` and the proof tests that do not suit the element's failure data."""
        unsuited = set()
        if own.keys() & vocabulary.SPLIT_RATES:
            unsuited.add("dc")  # lambda_du and lambda_dd already say what diagnostics find
        has_probability = own.keys() & {"reliability", "unreliability", *vocabulary.SERVICE_LEVELS}
        if has_probability and "at" not in own:
            unsuited.update(vocabulary.TESTS)  # proof tests need a failure rate
            if "pm_interval" in own or "pm_interval" in offered:
                unsuited.discard("stagger")
        present = (*own, *(offered.keys() - withheld))
        failure_name = next((name for name in present if name in self.failure_names), None)
        # `at` is the time at which a reliability holds, so it suits no other failure data.
        if failure_name not in ("reliability", "unreliability"):
            unsuited.add("at")
        elif failure_name in own and "at" in offered and "at" not in own and offered.keys() & self.failure_names:
            unsuited.add("at")
            self.reader.warn("a block's own reliability replaces the default data whole, 'at' included")
        return unsuited

    def _subdiagram_clashes(
        self, element: Element, own: Attributes, offered: Attributes, withheld: set[str], *, is_end: bool
    ) -> Set[str]:
        """Return the names to withhold so that a node does not become both a subdiagram and something else."""
        diagram = own.get("diagram", offered.get("diagram"))
        has_own_data = not own.keys().isdisjoint(self.failure_names)
        is_subdiagram = names_a_model(diagram) and self.reader.is_subdiagram(
            diagram, beside={*own, *(offered.keys() - withheld)}
        )
        if "diagram" in own:
            return {*vocabulary.BLOCK, *ROLE_ATTRIBUTES, "capacity"} if is_subdiagram and not has_own_data else set()
        if not names_a_model(diagram):
            # Only a subdiagram takes parameters. In an older file, though, the word may be the author's own.
            return set() if "parameters" in self.reader.newer else {"parameters"}
        # The defaults name a model's file.
        if is_end or has_own_data or own.keys() & ROLE_ATTRIBUTES or self._takes_no_data(element, own, own):
            return {"diagram", "parameters"}
        return vocabulary.BLOCK.difference(REDUNDANCY) if is_subdiagram else set()

    def _takes_no_data(self, element: Element, merged: Attributes, own: Attributes) -> bool:
        """Tell whether the `merged` attributes make the element a vote, a junction or a repeat of another block."""
        if not (is_blank(merged.get("k")) and is_blank(merged.get("same_as"))):
            return True
        if str(merged.get("junction")).strip().lower() in ("true", "yes", "1"):
            return True
        if not isinstance(element, str):
            return False  # only a node becomes a junction by its looks
        if str(merged.get("shape")).lower() == "point":
            if "shape" not in own and merged.keys() & vocabulary.FAILURE_DATA:
                self.reader.warn("nodes under a default of shape=point are junctions, and the default data skips them")
            return True
        return "junction" not in merged and is_invisible(merged)


def _with_latest_counts(defaults: Attributes) -> Attributes:
    """Return the defaults, in which the latest of vote, copies and needed has replaced what it says anew."""
    if "vote" not in map(canonical, defaults):
        return defaults
    settled: dict[str, Any] = {}
    for key, value in defaults.items():
        if canonical(key) in REDUNDANCY:
            settled = dict(ready_for_counts(settled, {key: value}))
        settled[key] = value
    return settled


def _outranked(rivals: Collection[str], own: Attributes, defaults: Attributes) -> set[str]:
    """Return the losers among rival attributes: an element's own wins over any default, and else the latest default."""
    if own.keys() & rivals:
        return set(rivals)
    offered = [name for name in map(canonical, defaults) if name in rivals]
    if not offered:
        return set(rivals)
    latest = offered[-1]
    # lambda_du and lambda_dd are two parts of one failure rate, so they win together.
    winners = vocabulary.SPLIT_RATES if latest in vocabulary.SPLIT_RATES else (latest,)
    return set(rivals) - set(winners)


def _has_failure_data(keys: Iterable[str]) -> bool:
    return any(canonical(key) in vocabulary.FAILURE_DATA for key in keys)
