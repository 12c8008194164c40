"""Say what the box of a node or an edge shows: its name, and briefly its data as their author wrote them."""

import textwrap
from functools import lru_cache
from typing import Any, NamedTuple

from ...base.errors import visible
from ...model import vocabulary
from ...model.attributes import ATTRIBUTES
from ...model.description import Attributes, setting
from ...model.node_names import shown_nodes
from ...model.reading.parts import Parts
from ..labels import text_width, user_lines

# The kinds of face.
BLOCK = "block"
VOTE = "vote"
JUNCTION = "junction"
TERMINAL = "terminal"
CLOSED = "closed"  # a subdiagram that is drawn as one box
OPENED = "subdiagram"  # the heading of one that is drawn within a frame

# The roles of a line of text.
NAME = "name"
DATA = "data"
CAUSE = "cause"
WARNING = "warning"

# The form beside the picture has every value in full, so a box may cut them short and keep the diagram compact.
_LINE_LENGTH = 26  # characters
_MOST_NAME_LINES = 3
_MOST_DATA_LINES = 4
_LONGEST_SYMBOL = 2  # characters; the s of a unit such as ms is no plural
_WORDINGS = {
    "reliability": "r = {}",
    "unreliability": "q = {}",
    "mttf": "MTTF = {}",
    "mttr": "MTTR = {}",
    "fit": "FIT = {}",
    "life": "{}",
    "lambda_du": "λDU = {}",
    "lambda_dd": "λDD = {}",
    "dc": "DC = {}",
    "beta": "β = {}",
    "mgl": "MGL = {}",
    "alpha": "α = {}",
    "test_interval": "tested every {}",
    "replace_at": "renewed at {}",
    "pm_interval": "planned every {}",
    "standby": "{} standby",
    "backs_up": "spare for {}",
    "ccf": "common cause {}",
    "capacity": "capacity {}",
    "needed_in": "needed in {}",
    "only_in": "only in {}",
}
_DATA = (*vocabulary.FAILURE_DATA, "at", "mttr", "repair_rate", "repair", "test_interval", "duty_cycle", "dc")
_UPKEEP = ("replace_at", "pm_interval", "stock")
_CONDITIONS = ("standby", "backs_up", "capacity", *vocabulary.PRESENCE)


class Line(NamedTuple):
    """A line of text in a box."""

    text: str
    role: str = DATA

    @property
    def size(self) -> int:
        """The size of its font."""
        return 13 if self.role == NAME else 11

    @property
    def height(self) -> int:
        """The distance from the line above."""
        return self.size + 4


class Face(NamedTuple):
    """What a box shows. Its `marks` become classes in the SVG, and a face without lines is a dot."""

    kind: str
    label: str
    lines: tuple[Line, ...] = ()
    marks: tuple[str, ...] = ()

    @property
    def text_size(self) -> complex:
        """The room that the lines need, as width + height·j."""
        return complex(max(map(_width, self.lines), default=0), sum(line.height for line in self.lines))


@lru_cache(maxsize=4096)
def _width(line: Line) -> float:
    return text_width(line.text, line.size, bold=line.role in (NAME, WARNING))


@lru_cache(maxsize=4096)
def _wrapped(text: str, role: str, most: int = 1) -> tuple[Line, ...]:
    """Return a text as at most so many lines. If it needs more, the last ends in an ellipsis."""
    text = visible(" ".join(text[:500].split()))
    rows = textwrap.wrap(text, _LINE_LENGTH, break_on_hyphens=False) or [""]
    if len(rows) > most:
        rest = " ".join(rows[most - 1 :])
        rows = [*rows[: most - 1], f"{rest[: _LINE_LENGTH - 1].rstrip()}…"]
    return tuple(Line(row, role) for row in rows)


def _with_unit(key: str, value: Any, unit: str) -> Any:
    """Return a bare time or rate with the unit in which it is read, and any other value as it is."""
    if key not in ATTRIBUTES or not ATTRIBUTES[key].dimension:
        return value
    try:
        number = float(str(value))
    except ValueError:
        return value
    if unit == "hours":
        unit = "h"
    singular = unit.removesuffix("s") if len(unit) > _LONGEST_SYMBOL else unit
    if ATTRIBUTES[key].dimension < 0:
        return f"{value}/{singular}"
    return f"{value} {singular if number == 1 else unit}"


def _phrase(key: str, value: Any) -> str:
    wording = _WORDINGS.get(key, f"{key.replace('_', ' ')} = {{}}")
    if vocabulary.is_by_phase(key, value):
        return wording.replace("= ", "").format("by phase")
    return wording.format(", ".join(map(str, value)) if isinstance(value, list | tuple) else value)


def _lines_for(keys: tuple[str, ...], given: Attributes, role: str = DATA) -> list[Line]:
    """Return lines for those of the attributes that are given. A law has parameters, and so may take two."""
    stated = [key for key in keys if key in given]
    return [line for key in stated for line in _wrapped(_phrase(key, given[key]), role, 2 if key == "life" else 1)]


def _copies(given: Attributes) -> list[Line]:
    """Return the line that says how many identical units there are, if there is more than one."""
    if "vote" in given:
        return [*_wrapped(f"vote {given['vote']}", DATA)]
    copies = given.get("copies", 1)
    if str(copies) == "1":
        return []
    if vocabulary.is_by_phase("needed", given.get("needed")):
        return [*_wrapped(f"{copies} copies, needed by phase", DATA)]
    return [*_wrapped(f"{given['needed']} of {copies} needed" if "needed" in given else f"{copies} copies", DATA)]


class Faces:
    """The faces of one file's nodes and edges. In a subdiagram, `is_inner`, the source and sink are mere dots."""

    def __init__(self, parts: Parts, *, is_inner: bool = False) -> None:
        self._parts = parts
        self._is_inner = is_inner
        self._shown = shown_nodes(parts.description)

    def of_node(self, node: str, inputs: int) -> Face:
        """Return the face of a node that has so many inputs."""
        parts = self._parts
        attributes = parts.description.nodes[node]
        given = self._given(attributes, node)
        title = user_lines(setting(attributes, "label"), node)
        label = " ".join(title) or self._shown.get(node, node)
        names = [*_wrapped(label, NAME, _MOST_NAME_LINES)]
        if title and label != node and not parts.description.names_by_label:
            names += _wrapped(node, DATA)  # results and the text know it by its id
        k = parts.votes.get(node)
        needs = [Line("k by phase" if node in parts.votes_by_phase else f"needs {k} of {inputs} inputs")] if k else []
        conditions = _lines_for(_CONDITIONS, given)
        if node in parts.node_blocks:
            ends = [Line("terminal")] if node in parts.ends and not self._is_inner else []
            return self._block(node, label, names, given, [*needs, *ends])
        if node in parts.ends and not self._is_inner:
            return Face(TERMINAL, label, (*names, *needs, *conditions))
        if conditions:
            return Face(VOTE if k else JUNCTION, label, (*names, *needs, *conditions, Line("never fails")), ("limit",))
        if k:
            return Face(VOTE, label, (Line(f"{'k' if node in parts.votes_by_phase else k}/{inputs}", NAME),))
        is_site = bool(title or parts.link_blocks or parts.terminals) and node not in parts.ends
        return Face(JUNCTION, label, tuple(names) if is_site else ())

    def of_edge(self, position: int) -> Face | None:
        """Return the face of an edge, or None if it is a plain wire."""
        parts = self._parts
        tail, head, attributes = parts.description.edges[position]
        if not attributes and position not in parts.link_blocks:
            return None
        given = self._given(attributes, position)
        title = " ".join(user_lines(setting(attributes, "label"), "")) or str(given.get("name", ""))
        names = [*_wrapped(title, NAME, _MOST_NAME_LINES)] if title else []
        if position in parts.link_blocks:
            face = self._block(position, title or parts.link_blocks[position], names, given, [])
            return face._replace(marks=(*face.marks, "on-link"))
        lines = (*names, *_lines_for(_CONDITIONS, given))
        return Face(JUNCTION, title or f"{tail} to {head}", lines, ("limit", "on-link")) if lines else None

    def _given(self, attributes: Attributes, element: str | int) -> Attributes:
        """Return the attributes that count, under their canonical names."""
        ignored = self._parts.set_aside.get(element, ())
        given = {vocabulary.canonical(key): value for key, value in attributes.items() if value not in (None, "")}
        counted = {key: value for key, value in given.items() if key not in ignored}
        unit = str(counted.get("block_time_unit", self._parts.reader.clock.unit))
        return {key: _with_unit(key, value, unit) for key, value in counted.items()}

    def _block(self, element: str | int, label: str, names: list[Line], given: Attributes, more: list[Line]) -> Face:
        """Return the face of a block, of a repeat or of a subdiagram."""
        parts = self._parts
        name = parts.node_blocks[element] if isinstance(element, str) else parts.link_blocks[element]
        copies = _copies(given)
        marks = ["stacked"] if copies else []
        if element in parts.repeats:
            data = [*_wrapped(f"same as {self._shown.get(name, name)}", DATA)]
            marks.append("repeat")
        elif name in parts.subdiagrams:
            data = [*_wrapped(str(given["diagram"]), DATA)]
        elif parts.blocks[name].unit is None:
            data = [Line("no data", WARNING)]
            marks.append("no-data")
        else:
            data = _lines_for((*_DATA, *_UPKEEP), given)
            if len(data) > _MOST_DATA_LINES:
                data[_MOST_DATA_LINES - 1 :] = [Line(f"{data[_MOST_DATA_LINES - 1].text}, …")]
        causes = _lines_for(("ccf", *vocabulary.CAUSE_MODELS), given, CAUSE)
        lines = (*names, *data, *copies, *_lines_for(_CONDITIONS, given), *causes, *more)
        return Face(CLOSED if name in parts.subdiagrams else BLOCK, label, lines, tuple(marks))
