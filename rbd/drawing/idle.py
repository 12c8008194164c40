"""Grey what takes no part in one phase of a mission, and explain the greys in a legend."""

from collections.abc import Collection
from enum import Enum

from .labels import faded, line, with_row

GREY = "#6e7781"  # the lightest grey whose text can still be read on the fills below
PALE = "#b4bcc4"  # outlines and lines


class Idle(Enum):
    """Why a node or an edge takes no part in a phase. The value is the word that the picture has for it."""

    BYPASSED = "bypassed"
    ABSENT = "absent"
    NOT_NEEDED = "not needed"


_FILLS = {Idle.BYPASSED: "#dfe3e7", Idle.ABSENT: "#ffffff", Idle.NOT_NEEDED: "#f3f6f9"}
_MEANINGS = {
    Idle.BYPASSED: "Shaded grey: bypassed, so it counts as working in this phase.",
    Idle.ABSENT: "Dotted: absent, so no route passes it in this phase.",
    Idle.NOT_NEEDED: "Pale: not needed, since it cannot affect this phase.",
}


def greyed_label(label: str, idle: Idle) -> str:
    """Return a label in grey, with the reason as its last line."""
    return with_row(faded(label, GREY), line(idle.value, 10, GREY, bold=True))


def greyed(style: dict[str, str], idle: Idle) -> dict[str, str]:
    """Return the look of an idle node. A heavy outline stays, since it marks something that the user asked for."""
    grey = {"fillcolor": _FILLS[idle]}
    if style.get("label"):
        grey["label"] = greyed_label(style["label"], idle)
    if "penwidth" not in style:
        grey["color"] = GREY if idle is Idle.ABSENT else PALE
    if idle is Idle.ABSENT:
        grey["style"] = style.get("style", "filled").replace(",dashed", "") + ",dotted"
    return style | grey


def greyed_edge(style: dict[str, str], idle: Idle) -> dict[str, str]:
    """Return the look of an idle edge."""
    grey = {"color": PALE}
    if style.get("label"):
        grey["label"] = greyed_label(style["label"], idle)
    if idle is Idle.ABSENT:
        grey |= {"color": GREY, "style": "dotted"}
    return style | grey


def legend_rows(shown: Collection[Idle]) -> list[str]:
    """Return the lines of a caption that explain the greys which a picture has."""
    return [line(_MEANINGS[idle], width=len(_MEANINGS[idle])) for idle in Idle if idle in shown]
