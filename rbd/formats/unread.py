"""Formats that rbd does not read. A user who gives one is told its name, and how to get to a format that is read."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from ..base.errors import InputError

_BY_NETWORKX = "Open it in Gephi or networkx, and save it as GraphML."
_REDRAW = "Write its blocks and arrows as DOT, as in digraph { IN -> pump -> OUT }, or as a Mermaid flowchart."
_AS_LINKS = "Save its {} as a CSV table with the columns from and to."
_AS_TREE = "Export the fault tree as Open-PSA XML."


class _Format(NamedTuple):
    """A format that is not read, and the signs by which it is recognised."""

    name: str
    advice: str
    endings: str = ""  # of its files' names, with spaces between them
    signature: str = ""  # a pattern for the start of its text
    roots: str = ""  # the tags that its XML begins with
    magic: bytes = b""  # a pattern for its first bytes


_FORMATS = (
    _Format("a PDF document", _REDRAW, "pdf", magic=rb"%PDF-"),
    _Format("a PNG image", _REDRAW, "png", magic=rb"\x89PNG"),
    _Format("a JPEG image", _REDRAW, "jpg jpeg", magic=rb"\xff\xd8\xff"),
    _Format("a GIF image", _REDRAW, "gif", magic=rb"GIF8[79]a"),
    _Format("a TIFF image", _REDRAW, "tif tiff", magic=rb"II\*\0|MM\0\*"),
    _Format("an image", _REDRAW, "bmp webp heic emf wmf", magic=rb"BM....\0\0\0\0|RIFF....WEBP"),
    _Format("an SVG image", "Give the model that it was drawn from. " + _REDRAW, "svg", roots="svg"),
    _Format("a Visio drawing", _REDRAW, "vsd vsdx vsdm vdx", roots="VisioDocument", magic=rb"PK\x03\x04.*?visio/"),
    _Format("a Word document", "Copy its table to a spreadsheet. " + _REDRAW, "doc docx", magic=rb"PK\x03\x04.*?word/"),
    _Format("a PowerPoint file", _REDRAW, "ppt pptx", magic=rb"PK\x03\x04.*?ppt/(?:slides|presentation)"),
    _Format("an OpenDocument text or drawing", _REDRAW, "odt odg odp"),
    _Format("a compressed file", "Unpack it first.", "gz bz2 xz 7z zip graphmlz", magic=rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ"),
    _Format("a MATLAB data file", _AS_LINKS.format("branches"), "mat", magic=rb"MATLAB \d\.\d MAT-file"),
    _Format("a shapefile or a database", _AS_LINKS.format("links"), "shp gpkg sqlite", magic=rb"SQLite format 3\0"),
    _Format("a Python pickle", "Load it in Python, and call rbd.from_networkx.", "pkl pickle gpickle"),
    _Format("a draw.io diagram", _REDRAW, "drawio dio", roots="mxfile mxGraphModel"),
    _Format("a GEXF file", _BY_NETWORKX, "gexf", roots="gexf"),
    _Format("an XGMML file", "Export it from Cytoscape as GraphML.", "xgmml", roots="graph"),
    _Format("a GXL file", "Convert it to DOT with Graphviz's gxl2gv.", "gxl", roots="gxl"),
    _Format(
        "a web page",
        "Download the raw file, rather than the page that shows it.",
        "html htm",
        r"(?i:\s*<!doctype html|\s*<html)",
    ),
    _Format("a map in KML or OSM", _AS_LINKS.format("links"), "kml kmz osm", roots="kml osm"),
    _Format(
        "an SNDlib file",
        _AS_LINKS.format("links"),
        signature=r"\s*\?SNDlib|(?s:.*?)^NODES \($|(?s:.*?)<network[^>]*sndlib",
    ),
    _Format("a Pajek file", _BY_NETWORKX, "net paj", r"(?i:(?:\s|%[^\n]*+)*+\*(?:vertices|network)\b)"),
    _Format("a MATPOWER case", _AS_LINKS.format("mpc.branch"), "m", r"(?s:.*?)^\s?(?:function\s+mpc\b|mpc\.\w+\s*=)"),
    _Format("a Galileo fault tree", "Write its static gates as Open-PSA XML.", "dft", r"(?s:.*?)^toplevel\s+\S+\s*;"),
    _Format(
        "a Matrix Market file",
        "Delete its first line and the line of sizes, and save it as .txt.",
        "mtx",
        "%%MatrixMarket",
    ),
    _Format(
        "a DIMACS file", _AS_LINKS.format("edges"), signature=r"(?:c\b[^\n]*+\n)*+p (?:edge|sp|max|min|col) +\d+ +\d+"
    ),
    _Format("a Trivial Graph Format file", "Save it from yEd as GraphML.", "tgf"),
    _Format("an adjacency list", _BY_NETWORKX, "adjlist"),
    _Format("a Gephi, GDF or UCINET file", _BY_NETWORKX, "gephi gdf dl", r"(?i:nodedef>|dl\s+n\s*=)"),
    _Format("an EPANET or PSS/E file", _AS_LINKS.format("pipes or branches"), "inp raw", r"\s*\[(?:TITLE|JUNCTIONS)\]"),
    _Format("a PlantUML diagram", _REDRAW, "puml plantuml", r"\s*@startuml"),
    _Format("a LaTeX file", _REDRAW, "tex", r"\s*\\(?:documentclass|begin\{tikzpicture)"),
    _Format(
        "a Mermaid diagram other than a flowchart",
        "Draw it as a flowchart, which begins with: flowchart LR",
        signature=r"(?:\s|%%[^\n]*+)*+(?:(?:sequence|class|state|er)Diagram|gantt\n|mindmap\n|(?:block|architecture)-beta)",
    ),
    _Format("a Markdown document", "Save the diagram in it as a file of its own.", "md markdown"),
    _Format("a project of BlockSim, RiskSpectrum, SAPHIRE or CAFTA", _AS_TREE, "rsr rsgz rpp sra caf"),
    _Format(
        "a YAML file",
        "Convert it to JSON, with its nodes and edges.",
        "yaml yml",
        r"(?:\s|#[^\n]*+)*+(?:---\s*\n|%YAML|\w+:[ ]*\n[ -])",
    ),
    _Format("a TOML file", "Convert it to JSON, with its nodes and edges.", "toml"),
)
_JSON_FORMATS = {
    "elements": _Format("Cytoscape's or Excalidraw's JSON", "Export it as GraphML, or write it as DOT."),
    "features": _Format("a GeoJSON file", _AS_LINKS.format("links")),
    "_module": _Format("a pandapower network", _AS_LINKS.format("lines")),
    "adjacency": _Format("networkx's adjacency JSON", "Write it with networkx.node_link_data."),
    "nbformat": _Format("a Jupyter notebook", "Save the model in it as a file of its own."),
}
# Every signature stands near the start of its file, and a zip archive names its first parts there.
_HEAD = 8_000


def _refusal(found: _Format) -> InputError:
    return InputError(f"it is {found.name}, a format that rbd does not read", found.advice)


def _by_ending(file: str | None) -> _Format | None:
    from pathlib import PurePath

    ending = PurePath(file or "").suffix.lower().removeprefix(".")
    return next((known for known in _FORMATS if ending in known.endings.split()), None)


def refuse_binary(content: bytes, file: str | None) -> None:
    """Refuse a file by its first bytes, or by its ending if it is not text."""
    head = content[:_HEAD]
    is_workbook = head.startswith(b"PK") and (b"xl/" in head or b"opendocument.spreadsheet" in head)
    if is_workbook:
        return
    for known in _FORMATS:
        if known.magic and re.match(known.magic, head, re.DOTALL):
            raise _refusal(known)
    found = _by_ending(file)
    # These are the first bytes of a zip archive, an old Office file and a Python pickle.
    if found and (head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x80")) or b"\0\0\0\0" in head):
        raise _refusal(found)


def refuse_by_signature(text: str) -> None:
    """Refuse a text that begins as one of these formats does."""
    for known in _FORMATS:
        if known.signature and re.match(known.signature, text[:_HEAD], re.MULTILINE):
            raise _refusal(known)


def refuse_by_ending(file: str | None) -> None:
    """Refuse a file whose name ends as those of one of these formats do."""
    if found := _by_ending(file):
        raise _refusal(found)


def refuse_xml(text: str) -> None:
    """Refuse XML by its first tag. It is not parsed for that, since an SVG image or a web page may not parse."""
    first_tag = re.search(r"<(?:\w+:)?(\w+)", re.sub(r"(?s)<!--.*?(?:-->|\Z)", "", text[:_HEAD]))
    # The pattern stops at a hyphen, so "opsa" and "open" are Open-PSA's <opsa-mef> and <open-psa>.
    if first_tag is None or first_tag[1] in ("graphml", "opsa", "open"):
        return
    for known in _FORMATS:
        if first_tag[1] in known.roots.split():
            raise _refusal(known)
    refuse_by_signature(text)


def refuse_json(document: Mapping[str, Any]) -> None:
    """Refuse JSON whose keys show it to be another program's. The caller has found no edges or structure in it."""
    for key, known in _JSON_FORMATS.items():
        if key in document:
            raise _refusal(known)
