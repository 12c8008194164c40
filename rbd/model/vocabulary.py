"""The attribute names that DOT and JSON share, and what to say about any other."""

from functools import lru_cache

from ..base.errors import InputError, quoted

FORMAT = 2  # the newest that is read; a file is written in the oldest that can hold it

KINDS = ("reliability", "unreliability", "rate", "mttf", "fit", "life", "pdf", "cdf", "survival", "hazard")
DATA = (*KINDS, "at")
REPAIR = ("mttr", "repair_rate")
STANDBY = ("standby", "switch", "dormant_rate")
TIMES = ("at", "mttf", "mttr")
RATES = ("rate", "repair_rate", "dormant_rate")
BLOCK = frozenset((*DATA, *REPAIR, *STANDBY, "copies", "needed", "ccf", "beta"))
ALIASES = {
    "r": "reliability",
    "p": "reliability",
    "q": "unreliability",
    "failure_rate": "rate",
    "lambda": "rate",
    "λ": "rate",
    "mtbf": "mttf",
}
_OURS = {
    "node": BLOCK | {"k", "junction", "same_as"},
    "edge": BLOCK | {"dir", "name", "same_as"},
    "graph": frozenset(("source", "sink", "time", "time_unit", "format", "directed")),
}
JSON_PARTS = ("nodes", "edges", "links", "structure", "subgraphs")
# A drawn diagram keeps its author's label here, since `label` then holds the annotated one.
SAVED_LABEL = "rbd_label"
_NOTES = frozenset(("name", "description", "note", "notes", "title", "key", "$schema", SAVED_LABEL))
# These lie a letter or two from one of our names, but are words in their own right.
_ORDINARY_WORDS = """
    anodes auction beat bet codes copied copier crate date defected detected direct director diverted edged erected eta
    fate fiat formal function functions game gate grate ink injunction late liability lift like lime line lines live
    mate meta mime modes mtbm mtbr mtta mttd named pink race rake rare rated readability redirected restructure same
    sanction seeded silk sin sine sourced stitch structural structured suction swatch tide tie tile timed timer tire
    wedges zeta
""".split()  # noqa: SIM905
_GRAPHVIZ_NAMES = """
    _background _draw_ _ldraw_ _hdraw_ _tdraw_ area arrowhead arrowsize arrowtail bb beautify bgcolor center
    charset class cluster clusterrank color colorscheme comment compound concentrate constraint damping
    decorate defaultdist dim dimen diredgeconstraints distortion dpi edgehref edgetarget edgetooltip edgeurl
    epsilon esep fillcolor fixedsize fontcolor fontname fontnames fontpath fontsize forcelabels gradientangle
    group head_lp headclip headhref headlabel headport headtarget headtooltip headurl height href id image
    imagepath imagepos imagescale inputscale label label_scheme labelangle labeldistance labelfloat
    labelfontcolor labelfontname labelfontsize labelhref labeljust labelloc labeltarget labeltooltip labelurl
    landscape layer layerlistsep layers layerselect layersep layout len levels levelsgap lhead lheight
    linelength lp ltail lwidth margin maxiter mclimit mindist minlen mode model newrank nodesep nojustify
    normalize notranslate nslimit nslimit1 oneblock ordering orientation outputorder overlap overlap_scaling
    overlap_shrink pack packmode pad page pagedir pencolor penwidth peripheries pin pos quadtree quantum radius
    rank rankdir ranksep ratio rects regular remincross repulsiveforce resolution root rotate rotation
    samehead sametail samplepoints scale searchsize sep shape shapefile showboxes sides size skew smoothing
    sortv splines start style stylesheet tail_lp tailclip tailhref taillabel tailport tailtarget tailtooltip
    tailurl target tbbalance tooltip truecolor url vertices viewport voro_margin weight width xdotversion
    xlabel xlp z
"""
_GRAPHVIZ = frozenset(_GRAPHVIZ_NAMES.split())


@lru_cache(maxsize=4096)
def canonical(key: str) -> str:
    name = key.strip().lower().replace("-", "_").replace(" ", "_")
    return ALIASES.get(name, name)


@lru_cache(maxsize=4096)
def is_ours(key: str, place: str) -> bool:
    return canonical(key) in _OURS[place]


@lru_cache(maxsize=4096)
def check_foreign(key: str, place: str) -> str | None:
    """For an attribute that means nothing to rbd here: raise, return a warning, or let it pass."""
    name = canonical(key)
    if name in _GRAPHVIZ or name in _NOTES or (place == "graph" and key == "K") or (place, name) == ("node", "dir"):
        return None
    homes = [home for home, names in _OURS.items() if name in names]
    if homes:
        hint = f"To give it to many blocks, write node [{key}=...]." if place == "graph" else None
        where = " or ".join("the graph" if home == "graph" else f"{home}s" for home in homes)
        raise InputError(f"{quoted(key)} belongs on {where}, not here", hint)
    known = [*_OURS[place], *(JSON_PARTS if place == "graph" else ALIASES)]
    distance, nearest = min((_distance(name, word), word) for word in known if len(word) > 2)
    if len(name) > 2 and distance <= (2 if len(nearest) > 7 else 1) and (len(nearest) > 3 or len(name) > 3):
        if name in _ORDINARY_WORDS:
            return (
                f"the attribute {quoted(key)} means nothing to rbd and is ignored; it is not read as {quoted(nearest)}"
            )
        raise InputError(f"unknown attribute {quoted(key)}", f"Did you mean {quoted(nearest)}?")
    return f"the attribute {quoted(key)} means nothing to rbd and is ignored"


def _distance(a: str, b: str) -> int:
    """Edits from one word to the other, a swap of neighbours counting as one."""
    if abs(len(a) - len(b)) > 2 or len(set(a) - set(b)) > 2:
        return 3
    rows = [list(range(len(b) + 1))]
    for i, x in enumerate(a):
        row = [i + 1]
        for j, y in enumerate(b):
            row.append(min(row[j] + 1, rows[i][j + 1] + 1, rows[i][j] + (x != y)))
            if i and j and x == b[j - 1] and a[i - 1] == y:
                row[-1] = min(row[-1], rows[i - 1][j - 1] + 1)
        rows.append(row)
    return rows[-1][-1]
