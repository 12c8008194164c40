"""Read the attributes of one node or edge, and say what that element is: a block, a vote, a junction or a repeat.

An element is named by a node's name, by an edge's position, or by None for the graph itself. Its `place` is "node",
"edge" or "graph". The reader also collects the warnings, and gives each error its block and line.

A *format* is a version of rbd's model format, and not a type of file. An attribute that is newer than the file's format
may be its author's own word, so if it cannot be read it is *set aside*: ignored, with a warning. A *repeat* is an
element with `same_as`, which draws a block once more.
"""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, NamedTuple

from ...base.errors import InputError, RBDError, name_culprit, quoted
from .. import vocabulary
from ..attributes import ATTRIBUTES
from ..blocks import UNKNOWN, Block, make_block
from ..description import Attributes, Description, Element, Nestable
from ..foreign_names import check_foreign
from ..hints import hint_for_value
from ..older_formats import Reading, most_that_fit
from ..quantities import values
from ..quantities.by_kind import read_value
from ..quantities.flows import Flow, read_flow
from ..quantities.parameters import Parameters, words_in
from ..quantities.values import Clock
from ..subdiagrams import SubdiagramUse, names_a_model, read_use
from ..vocabulary import canonical

# These make an element something other than a block with data of its own.
ROLE_ATTRIBUTES = ("junction", "k", "same_as")
# These attributes of Graphviz can make a node a junction, or make an edge look like something that it is not.
_TELLING_LOOKS: dict[str, tuple[str, ...]] = {
    "node": ("shape", "style"),
    "edge": ("style", "color", "penwidth", "lhead", "ltail"),
}
_NOT_BESIDE_A_DIAGRAM = (*vocabulary.LONE_DATA, "junction", "same_as")  # beside these, format 1 ignores `diagram`
_USUAL_IN_NETWORKS = (*vocabulary.FLOWS, "stock", "lead_time", "downtime_cost")
_MOST_WARNED_KEYS = 20  # more warnings of one sort would bury the answer


class ElementRole(NamedTuple):
    """What the attributes of one node or edge say that it is."""

    block: Block | None = None  # present if the element has any data of a block
    perfect: bool = False  # the element is a junction, or a vote without data, and so never fails
    k: int | None = None  # how many inputs a vote needs
    same_as: str | None = None  # the block that this is another drawing of
    name: str | None = None  # the name of a failing link
    direction: str = "forward"  # or "back" or "both"
    unseen: bool = False  # the node is a junction only because it is invisible
    use: SubdiagramUse | None = None  # the subdiagram that the node stands for
    capacity: Flow | None = None
    k_by_phase: tuple[int, ...] = ()  # if k is given by phase; `k` is then the largest
    needed_in: frozenset[str] | None = None  # the phases in which it is not bypassed, if it names any
    only_in: frozenset[str] | None = None  # the phases in which it is present, if it names any
    set_aside: Mapping[str, RBDError] = {}  # attributes newer than the file's format that do not fit, and why


PLAIN = ElementRole()  # the role of an element without attributes


class _Layout(NamedTuple):
    """What is known of the elements that have one list of keys."""

    keys: list[str]  # those whose values can change the role
    has_documentation: bool
    has_costs: bool
    roles: dict[tuple[Any, ...], ElementRole]  # by the values of `keys`


class ElementReader:
    """Reads the elements of one description. `GraphSettings` sets its format, clock and parameters first."""

    def __init__(self, description: Description) -> None:
        self.description = description
        self.clock = Clock()
        self.parameters = Parameters({}, self.clock)
        self._blocks: dict[tuple[Any, ...], Block] = {}  # the cache of `_block`, by data with parameters filled in
        self.format = 1  # the format that the file states
        self.warnings: dict[str, None] = dict.fromkeys(description.warnings)  # an ordered set
        self._layouts: dict[tuple[str, ...], _Layout] = {}  # the cache of `role_of`, by place and list of keys
        self._warned_keys: set[str] = set()
        self.phases_fault: RBDError | None = None  # why the graph's `phases` was set aside, if it was
        self.unfit_phases: frozenset[str] = frozenset()  # the names to which that attribute gave lengths
        self.priced: dict[str | int, None] = {}  # an ordered set of the elements that have a cost or a resource

    @property
    def newer(self) -> frozenset[str]:
        """The names of the attributes that were added after this file's format, and may mean something else."""
        newer = vocabulary.newer_than(self.format)
        return newer.difference(vocabulary.PRESENCE) if self.clock.phases else newer

    def line(self, element: Element, key: str | None = None) -> int | None:
        """Return the line of an element, or of one of its attributes, if the file has lines."""
        return self.description.line_of(element, key) if self.description.line_of else None

    def warn(self, warning: str) -> None:
        self.warnings[warning] = None

    def warn_once(self, element: Element, key: str, warning: str) -> None:
        """Warn about an attribute, with its line, unless that key has had a warning on another element."""
        if key not in self._warned_keys and len(self._warned_keys) < _MOST_WARNED_KEYS:
            self._warned_keys.add(key)
            line = self.line(element, key)
            self.warn(f"line {line}: {warning}" if line else warning)

    def in_this_format(self, names: Iterable[str]) -> list[str]:
        """Return the names that this file's format has, so that its author can mean nothing else by them."""
        return [name for name in names if name not in self.newer]

    def read_what_fits(
        self, given: Attributes, read: Callable[[Attributes], Reading], element: Element, least_format: int = 1
    ) -> tuple[Reading, dict[str, RBDError]]:
        """Return what `read` makes of the attributes, and why each that had to be set aside does not fit.

        Only attributes that are newer than the file's format are ever set aside; see `older_formats.py`. The
        attributes of `least_format` must fit, whatever the file states.
        """
        if self.newer.isdisjoint(given):
            return read(given), {}
        found, set_aside = most_that_fit(given, read, max(self.format, least_format))
        for key, error in set_aside.items():
            if self._is_about_phases(key, given[key]):
                raise error
            # A value that uses one of the model's parameters was surely written for rbd, unless the attribute is
            # newer than parameters are: cost="price on request" may stand in an old file that has a parameter `price`.
            uses_parameters = not self.parameters.definitions.keys().isdisjoint(words_in(given[key]))
            if uses_parameters and ATTRIBUTES[key].format <= ATTRIBUTES["parameters"].format:
                raise error
            if key in _USUAL_IN_NETWORKS and self.description.is_topology:
                continue  # networks often hold such words; `capacities_of` refuses them where they would count
            warning = f"{quoted(key)} is ignored, since {error.message}"
            hint = hint_for_value(key, given)
            self.warn_once(element, key, f"{warning}. {hint.removesuffix('.')}" if hint else warning)
        return found, set_aside

    def _is_about_phases(self, name: str, value: Any) -> bool:
        """Tell whether an attribute was surely written for rbd's phases, so that it may not be set aside."""
        is_by_phase = vocabulary.is_by_phase(name, value)
        is_of_phases = is_by_phase or name in vocabulary.PRESENCE
        if self.clock.phases:
            from .by_phase import names_a_phase

            return is_of_phases or names_a_phase(name, value, self.clock)
        if is_by_phase and name not in self.newer:
            return True
        words = {word.strip() for word in re.split("[,;:]", str(value))} if isinstance(value, str) else value
        return is_of_phases and isinstance(words, Collection) and not self.unfit_phases.isdisjoint(map(str, words))

    def check_documentation(self, attributes: Attributes, place: str, element: Element) -> dict[str, RBDError]:
        """Refuse documentation that is no text. If the file's format lacks its name, return its fault instead."""
        set_aside: dict[str, RBDError] = {}
        for key, value in attributes.items():
            if value is None or isinstance(value, str) or not vocabulary.is_documentation(key, place):
                continue
            name = canonical(key)
            try:
                with self.pointing_at(element, key):
                    read_value(name, value, self.clock)
            except InputError as error:
                if name not in self.newer:
                    raise
                set_aside[name] = error
                if not self.description.is_topology:
                    self.warn_once(element, key, f"{quoted(key)} is ignored, since {error.message}")
        return set_aside

    def locate(self, error: RBDError, element: Element, key: str | None = None) -> RBDError:
        """Return the error, pointed at an element: at the line of `key`, or else at the first of its data."""
        if isinstance(element, int):
            tail, head, _ = self.description.edges[element]
            error.message = f"the edge from {quoted(tail)} to {quoted(head)}: {error.message}"
        elif element is not None:
            error.block = element
        name_culprit(error, element, key and canonical(key))
        if key is None:  # this guess is good enough for a line, but not for blaming an attribute
            names = (canonical(written) for written in self._attributes_of(element))
            key = next((name for name in names if name in vocabulary.BLOCK or name in ROLE_ATTRIBUTES), None)
        self._point(error, element, key)
        return error

    @contextmanager
    def pointing_at(self, element: Element, key: str) -> Iterator[None]:
        """Give the line of this attribute to any error that is raised inside the `with` statement."""
        try:
            yield
        except RBDError as error:
            name_culprit(error, element, canonical(key))
            self._point(error, element, key)
            raise

    def _point(self, error: RBDError, element: Element, key: str | None) -> None:
        """Give the error the line of an attribute, however it is spelt, unless the error has a line already."""
        spellings = (
            written for written in self._attributes_of(element) if key and canonical(written) == canonical(key)
        )
        error.line = error.line or self.line(element, next(spellings, None))

    def _attributes_of(self, element: Element) -> Attributes:
        description = self.description
        if isinstance(element, int):
            return description.edges[element][2]
        if element is None:
            return description.attributes
        return {**description.node_defaults.get(element, {}), **description.nodes[element]}

    def _attribute_at_fault(self, given: Attributes) -> str | None:
        """Return an attribute whose value is faulty in itself, or else the last one whose removal mends the rest."""
        ours = [key for key in given if key in ATTRIBUTES]
        for key in (key for key in ours if key in vocabulary.NUMERIC and given[key] != "all"):
            try:
                value = self.parameters.resolved({key: given[key]})[key]
                if key in vocabulary.LONE_DATA:
                    make_block({key: value}, self.clock)
                elif vocabulary.is_by_phase(key, value):
                    self._check_by_phase(key, self.parameters.resolved(given))
                else:
                    read_value(key, value, self.clock)
            except RBDError:
                return key
        for key in reversed(ours):
            with suppress(RBDError):
                self._interpret({other: value for other, value in given.items() if other != key})
                return key
        return None

    def _attribute_involved(self, given: Attributes, error: RBDError) -> str | None:
        """Return the last attribute without which the error is another, for an element that no one removal mends."""
        for key in reversed([key for key in given if key in ATTRIBUTES]):
            try:
                self._interpret({other: value for other, value in given.items() if other != key})
            except RBDError as other_error:
                if other_error.message != error.message:
                    return key
        return None

    def _check_by_phase(self, name: str, given: Attributes) -> None:
        """Refuse a faulty value by phase, among attributes whose parameters are filled in."""
        from .by_phase import needed_by_phase, values_by_phase

        if name == "needed":
            needed_by_phase(given, self.clock)
        else:
            values_by_phase(name, given[name], self.clock)

    def ours(self, attributes: Attributes, place: str, element: Element) -> dict[str, Any]:
        """Return the attributes that mean something to rbd, under their canonical names, and check the others.

        Two marks may be added: "point" for shape=point, and "unseen" for an invisible node.
        """
        found: dict[str, Any] = {}
        spellings: dict[str, str] = {}
        for key, value in attributes.items():
            name = canonical(key)
            if not vocabulary.is_ours(key, place):
                self._check_foreign(key, value, place, element)
                if name == "shape" and str(value).lower() == "point":
                    found["point"] = True
            elif value is None and place == "edge" and name in self.in_this_format(vocabulary.FAILURE_DATA):
                raise InputError(f"its {name} is null", "Give a value, or remove the key for a link that never fails.")
            elif not is_blank(value):
                if name in found and name in self.newer:
                    value = [[found[name], value]]  # a list of lists cannot be read, so this will be set aside
                elif name in found:
                    fault = f"{name} is given twice, as {quoted(spellings[name])} and {quoted(key)}"
                    with self.pointing_at(element, key):
                        raise InputError(fault, "Keep one.", line=self.line(element, key))
                found[name] = value
                spellings[name] = key
        if place == "node" and is_invisible({canonical(key): value for key, value in attributes.items()}):
            found["unseen"] = True
        return found

    def _check_foreign(self, key: str, value: Any, place: str, element: Element) -> None:
        """Refuse or warn of an attribute that is not ours, if it may be a slip or makes the picture misleading."""
        with self.pointing_at(element, key):
            warning = check_foreign(key, place, self.format)
        if warning and not (self.description.is_topology or self.description.is_assembled):
            self.warn_once(element, key, warning)
        if place == "edge":
            caution = _misleading_look(canonical(key), str(value).strip().lower())
            if caution:
                self.warn(caution)

    def role_of(self, attributes: Attributes, place: str, element: Element) -> ElementRole:
        """Return what a node or an edge with these attributes is.

        Large models repeat a few lists of keys, and often a few values, so each combination is worked out only once.
        """
        try:
            layout = (place, *attributes)
            known = self._layouts.get(layout)
            if known is None:
                self.ours(attributes, place, element)  # for its check of the names
                is_documented = any(vocabulary.is_documentation(key, place) for key in attributes)
                is_priced = any(canonical(key) in vocabulary.COSTS for key in attributes)
                known = _Layout(_keys_that_matter(attributes, place), is_documented, is_priced, {})
                self._layouts[layout] = known
            keys, has_documentation, has_costs, roles = known
            if has_costs and element is not None:
                self.priced[element] = None
            given = tuple(attributes.values() if len(keys) == len(attributes) else [attributes[key] for key in keys])
            try:
                role = roles.get(given)
            except TypeError:  # a list or a mapping among the values cannot be part of a cache's key
                role = self._work_out({key: attributes[key] for key in keys}, place, element)
            if role is None:
                role = self._work_out({key: attributes[key] for key in keys}, place, element)
                roles[given] = role
            if has_documentation and (faults := self.check_documentation(attributes, place, element)):
                role = role._replace(set_aside={**role.set_aside, **faults})
            return role
        except RBDError as error:
            # If the element speaks of phases that were set aside, then their fault is the one to mend.
            if self.phases_fault and any(self._is_about_phases(canonical(key), attributes[key]) for key in attributes):
                raise self.phases_fault from None
            raise self.locate(error, element) from None

    def _work_out(self, attributes: Attributes, place: str, element: Element) -> ElementRole:
        """Return an element's role, without the cache."""
        if len(attributes) == 1 and not self.parameters:
            # By far the commonest case is one item of failure data, or a repeat, and nothing else.
            ((key, value),) = attributes.items()
            kind = canonical(key)
            if kind == "same_as" and type(value) is str and value and not self.clock.phases:
                return ElementRole(same_as=value)
            if type(value) in (str, float) and value and kind in vocabulary.LONE_DATA:
                with suppress(InputError):  # the longer way below gives the error its best hint
                    return ElementRole(make_block({kind: value}, self.clock))
        given = self.ours(attributes, place, element)
        name = given.pop("name", None)
        if "diagram" in given and self.is_subdiagram(given["diagram"], given):
            self._interpret({key: given[key] for key in ("k", "shared") if key in given})  # to check them
            if self.clock.phases:
                self._interpret({key: given[key] for key in vocabulary.PRESENCE if key in given})
            read = partial(read_use, parameters=self.parameters)
            use, set_aside = self.read_what_fits(given, read, element, ATTRIBUTES["diagram"].format)
            capacity = None
            if "capacity" in use.counts:
                capacity = read_flow(self.parameters.resolved(use.counts)["capacity"], "capacity")
            return ElementRole(UNKNOWN, use=use, capacity=capacity, set_aside=set_aside)
        try:
            found, set_aside = self.read_what_fits(given, self._interpret, element)
        except RBDError as error:
            if at_fault := self._attribute_at_fault(given):
                name_culprit(error, element, at_fault)
                self._point(error, element, at_fault)
                if not self._is_about_phases(at_fault, given[at_fault]):
                    error.hint = hint_for_value(at_fault, given) or error.hint
            else:
                name_culprit(error, element, self._attribute_involved(given, error))
            raise
        if set_aside:
            found = found._replace(set_aside=set_aside)
        return found if name is None else found._replace(name=values.name_of(name, "name"))

    def without_idle_data(
        self, found: ElementRole, own: Attributes, place: str, element: Element, *, bare_is_perfect: bool
    ) -> ElementRole:
        """Return the role of an element that has some data of a block, but no failure data.

        In an older file, a junction with dc="48 V" or crews=2 must stay a junction. So if all such data are newer than
        the file's format, and the element would never fail without them, they are set aside. `bare_is_perfect` says
        whether this element would never fail if it had no attributes at all.
        """
        written = (canonical(key) for key, value in own.items() if not is_blank(value))
        idle = [name for name in written if name in vocabulary.BLOCK and name not in found.set_aside]
        if not idle or not self.newer.issuperset(idle):
            return found
        plain = self.role_of({key: value for key, value in own.items() if canonical(key) not in idle}, place, element)
        if not (plain.perfect or (bare_is_perfect and plain.name is None)):
            return found
        error = InputError(f"the {place} has no failure data")
        for key in idle:
            if key not in _USUAL_IN_NETWORKS or not self.description.is_topology:
                self.warn_once(element, key, f"{quoted(key)} is ignored, since {error.message}")
        return plain._replace(set_aside={**plain.set_aside, **dict.fromkeys(idle, error)})

    def is_subdiagram(self, diagram: Any, beside: Collection[str]) -> bool:
        """Tell whether a node's `diagram` is a subdiagram, given the names of the attributes `beside` it.

        In format 1 it may instead be its author's note, such as the number of a drawing.
        """
        if "diagram" not in self.newer or isinstance(diagram, Nestable):
            return True
        clashes = any(key in beside for key in _NOT_BESIDE_A_DIAGRAM)
        return names_a_model(diagram) and not clashes and self.description.diagram_fault is None

    def _interpret(self, given: Attributes) -> ElementRole:
        """Return the role that attributes from `ours` give to an element that is no subdiagram. All must fit."""
        if "diagram" in given:
            if fault := self.description.diagram_fault:
                raise InputError(f"the subdiagrams cannot be read: {str(fault).splitlines()[0]}")
            raise InputError(
                "a subdiagram is the name of a model's file, on a node with no data; default data counts too, "
                "unless the file says format=2"
            )
        if "parameters" in given:
            raise InputError("parameters on a node needs diagram beside it", "Give them to the graph.")
        if "shared" in given:
            values.flag(given["shared"], "shared")  # only checked here; the assembly of subdiagrams uses it
        if self.clock.phases:
            from .by_phase import check_by_phase_is_allowed

            check_by_phase_is_allowed(given, self.clock)
        given = self.parameters.resolved(given)
        data = {key: value for key, value in given.items() if key in vocabulary.BLOCK}
        if vocabulary.is_by_phase("needed", data.get("needed")):
            self._check_by_phase("needed", data)  # it is read later, when an error could no longer name its line
        if "capacity" in given:
            return self._role_with_capacity(given, data)
        block = self._block(data) if data else None
        # An element that has nothing but a block's data needs no further reading.
        if len(data) == len(given):
            return ElementRole(block)
        return self._role_in_structure(given, data, block)

    def _role_with_capacity(self, given: Attributes, data: Attributes) -> ElementRole:
        """Return the role of an element that has a capacity, which by itself makes no block."""
        capacity = read_flow(given["capacity"], "capacity")
        block = self._block({**data, "capacity": given["capacity"]}) if data else None
        role = self._role_in_structure(given, data, block)
        if role.same_as is not None:
            raise InputError(
                f"it is the same block as {quoted(role.same_as)}, but has a capacity of its own",
                "Put a junction with that capacity in series with it.",
            )
        return role._replace(capacity=capacity)

    def _role_in_structure(self, given: Attributes, data: Attributes, block: Block | None) -> ElementRole:
        """Return the role of an element that has other attributes than the `data` of its block."""
        junction = "junction" in given and values.flag(given["junction"], "junction")
        same_as = values.name_of(given["same_as"], "same_as") if "same_as" in given else None
        is_block = block is not None or same_as is not None
        if junction and is_block:
            raise InputError(f"a junction never fails, but it has {next(iter(data), 'same_as')}", "Keep one.")
        if block and same_as is not None:
            raise InputError(
                f"it is the same block as {quoted(same_as)}, but has {next(iter(data))} of its own",
                f"Give the data on {quoted(same_as)} alone.",
            )
        k = None
        k_by_phase: tuple[int, ...] = ()
        if vocabulary.is_by_phase("k", given.get("k")):
            from .by_phase import values_by_phase

            k_by_phase = values_by_phase("k", given["k"], self.clock)
            k = max(k_by_phase)
        elif "k" in given:
            k = values.whole(given["k"], "a vote's k")
        direction = read_value("dir", given.get("dir", "forward"), self.clock)
        if direction == "none":  # a line without arrowheads works both ways
            direction = "both"
        perfect = not is_block and (junction or k is not None or "point" in given)
        unseen = "unseen" in given and not (is_block or perfect or "junction" in given)
        role = ElementRole(block, perfect or unseen, k, same_as, direction=direction, unseen=unseen)
        if not k_by_phase and given.keys().isdisjoint(vocabulary.PRESENCE):
            return role
        from .by_phase import phases_listed

        return role._replace(
            k_by_phase=k_by_phase,
            needed_in=phases_listed(given, "needed_in", self.clock),
            only_in=phases_listed(given, "only_in", self.clock),
        )

    def _block(self, data: Attributes) -> Block:
        """Return the block for some data. In a model with parameters, equal data share one block."""
        if not (self.parameters and all(isinstance(value, str) for value in data.values())):
            return make_block(data, self.clock)
        key = tuple(data.items())
        if key not in self._blocks:
            self._blocks[key] = make_block(data, self.clock)
        return self._blocks[key]


def _keys_that_matter(attributes: Attributes, place: str) -> list[str]:
    """Return the keys whose values can change an element's role, or call for a warning."""
    looks = _TELLING_LOOKS[place]
    if place == "node" and "shape" in attributes:
        looks = (*looks, "label")  # a node without a frame is invisible if its label is empty
    return [key for key in attributes if vocabulary.is_ours(key, place) or canonical(key) in looks]


def is_invisible(attributes: Attributes) -> bool:
    """Tell whether Graphviz draws nothing for a node. Authors add such nodes to bend an edge."""
    frameless = str(attributes.get("shape")).lower() in ("none", "plain", "plaintext")
    return "invis" in str(attributes.get("style")).lower() or (frameless and attributes.get("label") == "")


def _misleading_look(name: str, value: str) -> str | None:
    """Return a warning if this attribute makes Graphviz draw an edge as something other than it is."""
    if name == "style" and "invis" in value:
        return "an invisible edge (style=invis) is a connection like any other"
    clear = name == "color" and re.fullmatch(r"transparent|none|invis|#[0-9a-f]{6}00", value)
    if clear or (name == "penwidth" and re.fullmatch(r"0*\.?0+", value)):
        return f"a transparent edge ({name}={value}) is a connection like any other"
    if name in ("lhead", "ltail") and value:
        return f"an edge with {name} is drawn as far as a cluster, but connects only the nodes that it names"
    return None


def is_blank(value: Any) -> bool:
    """Tell whether a value clears its attribute, as "" does in DOT and null does in JSON."""
    return value is None or (isinstance(value, str) and not value)
