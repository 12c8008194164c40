"""Read the attributes of one node or edge: apply defaults, check names, and say what it is."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

from ...base.errors import InputError, RBDError, quoted
from .. import vocabulary
from ..attributes import ATTRIBUTES
from ..blocks import UNKNOWN, Block, make_block
from ..description import Attributes, Description, Element, Nestable
from ..foreign_names import check_foreign
from ..older_formats import Reading, most_that_fit
from ..quantities import values
from ..quantities.by_kind import read_value
from ..quantities.parameters import Parameters, words_in
from ..quantities.values import Clock
from ..subdiagrams import SubdiagramUse, names_a_model, read_use
from ..vocabulary import canonical

_ROLES = ("junction", "k", "same_as")
_LOOKS = {"node": ("shape", "style"), "edge": ("style", "color", "penwidth", "lhead", "ltail")}
_OWN = (*vocabulary.LONE_DATA, "junction", "same_as")  # beside these, format 1 takes a diagram as a note
_MOST_WARNED_KEYS = 20


class ElementRole(NamedTuple):
    block: Block | None = None  # present if it has any block attribute
    perfect: bool = False  # said to be a junction or a vote
    k: int | None = None
    same_as: str | None = None
    name: str | None = None
    direction: str = "forward"
    unseen: bool = False  # a junction only because it is invisible
    use: SubdiagramUse | None = None  # of a subdiagram
    set_aside: Mapping[str, RBDError] = {}  # newer attributes that do not fit, and why


PLAIN = ElementRole()


class ElementReader:
    def __init__(self, description: Description) -> None:
        self.description = description
        self.clock = Clock()
        self.parameters = Parameters({}, self.clock)
        self._blocks: dict[tuple[Any, ...], Block] = {}  # parameters with different names often have the same values
        self.format = 1  # that the file states
        self.warnings: dict[str, None] = dict.fromkeys(description.warnings)
        self._layouts: dict[tuple[str, ...], tuple[list[str], dict[tuple[Any, ...], ElementRole]]] = {}
        self._warned_keys: set[str] = set()

    @property
    def newer(self) -> frozenset[str]:
        """The names that this file's format lacks."""
        return vocabulary.newer_than(self.format)

    def line(self, element: Element, key: str | None = None) -> int | None:
        return self.description.line_of(element, key) if self.description.line_of else None

    def warn_once(self, element: Element, key: str, warning: str) -> None:
        if key not in self._warned_keys and len(self._warned_keys) < _MOST_WARNED_KEYS:
            self._warned_keys.add(key)
            line = self.line(element, key)
            self.warnings[f"line {line}: {warning}" if line else warning] = None

    def _known(self, names: Iterable[str]) -> list[str]:
        """Those that are sure to be ours in this file's format."""
        return [name for name in names if name not in self.newer]

    def fitting(
        self, given: Attributes, read: Callable[[Attributes], Reading], element: Element
    ) -> tuple[Reading, dict[str, RBDError]]:
        """What `read` makes of the attributes, and those that it had to do without."""
        if self.newer.isdisjoint(given):
            return read(given), {}
        found, set_aside = most_that_fit(given, read, self.format)
        for key, error in set_aside.items():
            if not self.parameters.definitions.keys().isdisjoint(words_in(given[key])):  # so it was meant
                raise error
            self.warn_once(element, key, f"{quoted(key)} is ignored, since {error.message}")
        return found, set_aside

    def locate(self, error: RBDError, element: Element, key: str | None = None) -> RBDError:
        """Point an error at an element: at this attribute, or else at the first of its data."""
        if isinstance(element, int):
            tail, head, _ = self.description.edges[element]
            error.message = f"the edge from {quoted(tail)} to {quoted(head)}: {error.message}"
        elif element is not None:
            error.block = element
        if key is None:
            names = (canonical(written) for written in self._attributes_of(element))
            key = next((name for name in names if name in vocabulary.BLOCK or name in _ROLES), None)
        self._point(error, element, key)
        return error

    @contextmanager
    def pointing_at(self, element: Element, key: str) -> Iterator[None]:
        """Give the line of this attribute to any error that is raised inside the block."""
        try:
            yield
        except RBDError as error:
            self._point(error, element, key)
            raise

    def _point(self, error: RBDError, element: Element, key: str | None) -> None:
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
        """Return an attribute whose value is faulty in itself, or else the last without which the rest can be read."""
        ours = [key for key in given if key in ATTRIBUTES]
        for key in (key for key in ours if key in vocabulary.NUMERIC and given[key] != "all"):
            try:
                value = self.parameters.resolved({key: given[key]})[key]
                if key in vocabulary.LONE_DATA:
                    make_block({key: value}, self.clock)
                else:
                    read_value(key, value, self.clock)
            except RBDError:
                return key
        for key in reversed(ours):
            with suppress(RBDError):
                self._interpret({other: value for other, value in given.items() if other != key})
                return key
        return None

    def ours(self, attributes: Attributes, place: str, element: Element) -> dict[str, Any]:
        """The attributes that mean something to rbd, under their canonical names."""
        found: dict[str, Any] = {}
        spelt: dict[str, str] = {}
        for key, value in attributes.items():
            name = canonical(key)
            if not vocabulary.is_ours(key, place):
                with self.pointing_at(element, key):
                    warning = check_foreign(key, place, self.format)
                if warning and not (self.description.is_topology or self.description.is_assembled):
                    self.warn_once(element, key, warning)
                if place == "edge" and (caution := _misleading_look(name, str(value).strip().lower())):
                    self.warnings[caution] = None
                if name == "shape" and str(value).lower() == "point":
                    found["point"] = True
            elif value is None and place == "edge" and name in self._known(vocabulary.FAILURE_DATA):
                raise InputError(f"its {name} is null", "Give a value, or remove the key for a link that never fails.")
            elif not _is_blank(value):
                if name in found and name in self.newer:
                    value = [found[name], value]  # which cannot be read, and so is set aside
                elif name in found:
                    fault = f"{name} is given twice, as {quoted(spelt[name])} and {quoted(key)}"
                    raise InputError(fault, "Keep one.", line=self.line(element, key))
                found[name], spelt[name] = value, key
        if place == "node" and _is_invisible({canonical(key): value for key, value in attributes.items()}):
            found["unseen"] = True
        return found

    def meaning(self, attributes: Attributes, place: str, element: Element) -> ElementRole:
        """Large models repeat a few sets of keys, and often a few values; each is worked out once."""
        try:
            layout = (place, *attributes)
            if layout not in self._layouts:
                self.ours(attributes, place, element)
                looks = _LOOKS[place] + ("label",) * (place == "node" and "shape" in attributes)
                telling = [k for k in attributes if vocabulary.is_ours(k, place) or canonical(k) in looks]
                self._layouts[layout] = telling, {}
            keys, known = self._layouts[layout]
            given = tuple([attributes[key] for key in keys])
            try:
                found = known.get(given)
            except TypeError:  # a list or a mapping among the values
                known, given, found = {}, (), None
            if found is None:
                found = known[given] = self._work_out({key: attributes[key] for key in keys}, place, element)
            return found
        except RBDError as error:
            raise self.locate(error, element) from None

    def _work_out(self, attributes: Attributes, place: str, element: Element) -> ElementRole:
        if len(attributes) == 1 and not self.parameters:
            ((key, value),) = attributes.items()
            if (
                type(value) in (str, float) and value and (kind := canonical(key)) in vocabulary.LONE_DATA
            ):  # by far the commonest case
                return ElementRole(make_block({kind: value}, self.clock))
        given = self.ours(attributes, place, element)
        name = given.pop("name", None)
        if "diagram" in given and self._is_subdiagram(given["diagram"], given):
            self._interpret({key: given[key] for key in ("k", "shared") if key in given})
            return ElementRole(UNKNOWN, use=read_use(given, self.parameters))
        try:
            found, set_aside = self.fitting(given, self._interpret, element)
        except RBDError as error:
            if at_fault := self._attribute_at_fault(given):
                self._point(error, element, at_fault)
            raise
        found = found._replace(set_aside=set_aside) if set_aside else found
        return found if name is None else found._replace(name=values.name_of(name, "name"))

    def without_idle_data(
        self, found: ElementRole, own: Attributes, place: str, element: Element, *, bare_is_perfect: bool
    ) -> ElementRole:
        """For a block without failure data. Attributes newer than the file alone make no block of what never fails."""
        idle = (found.block or UNKNOWN).attributes.keys()
        if not idle or not idle <= self.newer:
            return found
        plain = self.meaning({key: value for key, value in own.items() if canonical(key) not in idle}, place, element)
        if not (plain.perfect or (bare_is_perfect and plain.name is None)):
            return found
        error = InputError(f"the {place} has no failure data")
        for key in idle:
            self.warn_once(element, key, f"{quoted(key)} is ignored, since {error.message}")
        return plain._replace(set_aside={**plain.set_aside, **dict.fromkeys(idle, error)})

    def _is_subdiagram(self, diagram: Any, beside: Collection[str]) -> bool:
        if "diagram" not in self.newer or isinstance(diagram, Nestable):
            return True
        clashes = any(key in beside for key in _OWN)
        return names_a_model(diagram) and not clashes and self.description.diagram_fault is None

    def _interpret(self, given: Attributes) -> ElementRole:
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
            values.flag(given["shared"], "shared")
        given = self.parameters.resolved(given)
        data = {key: value for key, value in given.items() if key in vocabulary.BLOCK}
        block = self._block(data) if data else None
        if len(data) == len(given):
            return ElementRole(block)
        junction = "junction" in given and values.flag(given["junction"], "junction")
        same_as = values.name_of(given["same_as"], "same_as") if "same_as" in given else None
        if junction and (block or same_as is not None):
            raise InputError(f"a junction never fails, but it has {next(iter(data), 'same_as')}", "Keep one.")
        if block and same_as is not None:
            raise InputError(
                f"it is the same block as {quoted(same_as)}, but has {next(iter(data))} of its own",
                f"Give the data on {quoted(same_as)} alone.",
            )
        k = values.whole(given["k"], "a vote's k") if "k" in given else None
        direction = read_value("dir", given.get("dir", "forward"), self.clock)
        perfect = not block and same_as is None and (junction or k is not None or "point" in given)
        unseen = "unseen" in given and not (block or perfect or "junction" in given) and same_as is None
        direction = "both" if direction == "none" else direction
        return ElementRole(block, perfect or unseen, k, same_as, direction=direction, unseen=unseen)

    def _block(self, data: Attributes) -> Block:
        if not (self.parameters and all(isinstance(value, str) for value in data.values())):
            return make_block(data, self.clock)
        if (key := tuple(data.items())) not in self._blocks:
            self._blocks[key] = make_block(data, self.clock)
        return self._blocks[key]

    def inherited(self, own: Attributes, defaults: Attributes, element: Element, *, terminal: bool) -> Attributes:
        """Those of the defaults that reach an element."""
        mine = {canonical(key): value for key, value in own.items()}
        theirs = {canonical(key): key for key in defaults}
        blocked = set(mine)
        for rivals in (vocabulary.FAILURE_DATA, vocabulary.REPAIR):
            blocked |= _outranked(self._known(rivals), mine, defaults)
            blocked |= _outranked(rivals, mine, defaults) & self.newer
        kinds = self._known(vocabulary.FAILURE_DATA)
        kind = next((key for key in (*mine, *theirs.keys() - blocked) if key in kinds), None)
        if mine.keys() & vocabulary.SPLIT_RATES:
            blocked.add("dc")
        if mine.keys() & {"reliability", "unreliability", *vocabulary.SERVICE_LEVELS} and "at" not in mine:
            blocked.update(vocabulary.TESTS)
        if kind not in ("reliability", "unreliability"):
            blocked.add("at")
        elif kind in mine and "at" in theirs and "at" not in mine and theirs.keys() & kinds:
            blocked.add("at")
            self.warnings["a block's own reliability replaces the default data whole, 'at' included"] = None
        if mine.keys() & self._known(vocabulary.BLOCK):
            blocked.update(("junction", "same_as"))
        if terminal:
            blocked.update(_ROLES)
        diagram = mine.get("diagram", defaults.get(theirs.get("diagram", "")))
        nested = names_a_model(diagram) and self._is_subdiagram(diagram, {*mine, *theirs.keys() - blocked})
        if nested and "diagram" in mine and not mine.keys() & kinds:
            blocked.update(vocabulary.BLOCK, _ROLES)
        elif names_a_model(diagram) and "diagram" not in mine:
            if terminal or mine.keys() & {*kinds, *_ROLES} or self._has_role(mine, mine, element):
                blocked.update(("diagram", "parameters"))
            elif nested:
                blocked |= vocabulary.BLOCK - {"copies", "needed"}
        elif "diagram" not in mine and "parameters" not in self.newer:
            blocked.add("parameters")
        merged = {name: defaults[key] for name, key in theirs.items() if name not in blocked} | mine
        if not mine.keys() & kinds and (terminal or self._has_role(merged, mine, element)):
            blocked |= vocabulary.BLOCK
        return {key: defaults[key] for name, key in theirs.items() if name not in blocked}

    def _has_role(self, merged: dict[str, Any], mine: dict[str, Any], element: Element) -> bool:
        if not (_is_blank(merged.get("k")) and _is_blank(merged.get("same_as"))):
            return True
        if str(merged.get("junction")).strip().lower() in ("true", "yes", "1"):
            return True
        point = isinstance(element, str) and str(merged.get("shape")).lower() == "point"
        if point and "shape" not in mine and merged.keys() & vocabulary.FAILURE_DATA:
            self.warnings["nodes under a default of shape=point are junctions, and the default data skips them"] = None
        return point or (isinstance(element, str) and "junction" not in merged and _is_invisible(merged))


def has_role(key: str) -> bool:
    """Whether this attribute's value can make a node a junction, a vote or a repeat."""
    return canonical(key) in (*_ROLES, "diagram", "shape", "style")


def _outranked(rivals: Collection[str], own: Attributes, defaults: Attributes) -> set[str]:
    """Of attributes that exclude each other, an element's own wins over any default, and else the latest default."""
    latest = [key for key in map(canonical, defaults) if key in rivals][-1:]
    latest += vocabulary.SPLIT_RATES if set(latest) & set(vocabulary.SPLIT_RATES) else ()
    return set(rivals) if own.keys() & rivals else set(rivals) - set(latest)


def _is_invisible(attributes: Attributes) -> bool:
    """A waypoint, put in to bend an edge."""
    frameless = str(attributes.get("shape")).lower() in ("none", "plain", "plaintext")
    return "invis" in str(attributes.get("style")).lower() or (frameless and attributes.get("label") == "")


def _misleading_look(name: str, value: str) -> str | None:
    """A warning, if Graphviz would draw an edge as something other than it is."""
    if name == "style" and "invis" in value:
        return "an invisible edge (style=invis) is a connection like any other"
    clear = name == "color" and re.fullmatch(r"transparent|none|invis|#[0-9a-f]{6}00", value)
    if clear or (name == "penwidth" and re.fullmatch(r"0*\.?0+", value)):
        return f"a transparent edge ({name}={value}) is a connection like any other"
    if name in ("lhead", "ltail") and value:
        return f"an edge with {name} is drawn as far as a cluster, but connects only the nodes that it names"
    return None


def _is_blank(value: Any) -> bool:
    """DOT clears an attribute with "", and JSON with null."""
    return value is None or (isinstance(value, str) and not value)
