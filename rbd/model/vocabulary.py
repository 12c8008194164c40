"""The attribute names that DOT and JSON share, and what to say about any other."""

from functools import lru_cache

from ..base.errors import InputError, quoted

FORMAT = 2  # the newest that is read; a file is written in the oldest that can hold it

FIRST_KINDS = ("reliability", "unreliability", "rate", "mttf", "fit", "life", "pdf", "cdf", "survival", "hazard")
SERVICE_LEVELS = ("availability", "unavailability")
SPLIT_RATES = ("lambda_du", "lambda_dd")  # two halves of one kind
KINDS = (*FIRST_KINDS, *SERVICE_LEVELS, *SPLIT_RATES)
DATA = (*KINDS, "at")
REPAIR = ("mttr", "repair_rate", "repair")
STANDBY = ("standby", "switch", "dormant_rate", "backs_up")
TESTS = ("test_interval", "first_test", "stagger", "dc", "test_coverage", "full_test_interval", "beta_d")
TIMES = ("at", "mttf", "mttr", "test_interval", "first_test", "full_test_interval")
RATES = ("rate", "repair_rate", "dormant_rate", *SPLIT_RATES)
BLOCK = frozenset((*DATA, *REPAIR, *STANDBY, *TESTS, "copies", "needed", "ccf", "beta", "crews", "load_exponent"))
# Format 1 lacks these, so its files may use them for things of their own.
NEWER = frozenset((*SERVICE_LEVELS, *SPLIT_RATES, *TESTS, "repair", "backs_up", "crews", "load_exponent"))
NEWER |= {"terminals", "parameters", "diagram", "shared", "block_time_unit"}
NUMERIC = (BLOCK | {"k", "time"}) - {"ccf", "backs_up", "standby", "stagger"}  # these may use parameters
EXPRESSIONS = ("pdf", "cdf", "survival", "hazard")  # in t
LAWS = ("life", "repair")
COUNTS = ("copies", "needed", "crews", "k")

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
    "node": BLOCK | {"k", "junction", "same_as", "diagram", "parameters", "shared", "block_time_unit"},
    "edge": BLOCK | {"dir", "name", "same_as", "shared", "block_time_unit"},
    "graph": frozenset(
        ("source", "sink", "time", "time_unit", "format", "directed", "crews", "terminals", "parameters")
    ),
}
JSON_PARTS = ("nodes", "edges", "links", "structure", "subgraphs")
# A drawn diagram keeps its author's label here, since `label` then holds the annotated one.
SAVED_LABEL = "rbd_label"
COORDINATES = ("x", "y", "longitude", "latitude", "lon", "lat")
_NOTES = frozenset(("name", "description", "note", "notes", "title", "key", "$schema", SAVED_LABEL, *COORDINATES))
# These lie a letter or two from one of our names, but are words in their own right.
_ORDINARY_WORDS = """
    anodes auction beat bet codes copied copier crate date defected detected direct director diverted edged erected eta
    fate fiat formal function functions game gate grate ink injunction late liability lift like lime line lines live
    mate meta mime modes mtbm mtbr mtta mttd named pink race rake rare rated readability redirected restructure same
    sanction seeded silk sin sine sourced stitch structural structured suction swatch tide tie tile timed timer tire
    wedges zeta crew screws shares shaped share shard spared stared parameter diagrams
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


def was_ours(key: str, place: str) -> bool:
    """In format 1."""
    return is_ours(key, place) and canonical(key) not in NEWER


@lru_cache(maxsize=4096)
def check_foreign(key: str, place: str, strict: bool = False) -> str | None:
    """For an attribute that means nothing to rbd here: raise, return a warning, or let it pass.

    Unless it is `strict`, as in format 2, a slip with a newer name is only a warning.
    """
    name, ignored = canonical(key), f"the attribute {quoted(key)} means nothing to rbd and is ignored"
    if name in _GRAPHVIZ or name in _NOTES or (place == "graph" and key == "K") or (place, name) == ("node", "dir"):
        return None
    if homes := [home for home, names in _OURS.items() if name in names]:
        where = " or ".join("the graph" if home == "graph" else f"{home}s" for home in homes)
        if name in NEWER and not strict:
            return f"{quoted(key)} is ignored here; it belongs on {where}"
        hint = f"To give it to many blocks, write node [{key}=...]." if place == "graph" else None
        raise InputError(f"{quoted(key)} belongs on {where}, not here", hint)
    known = [*_OURS[place], *(JSON_PARTS if place == "graph" else ALIASES)]
    near = [(word in NEWER, _distance(name, word), word) for word in known if _is_near(name, word)]
    if not near:
        return ignored
    is_newer, _, nearest = min(near)
    if name in _ORDINARY_WORDS or (is_newer and not strict):
        return f"{ignored}; it is not read as {quoted(nearest)}"
    raise InputError(f"unknown attribute {quoted(key)}", f"Did you mean {quoted(nearest)}?")


def _is_near(name: str, word: str) -> bool:
    return min(len(name), len(word)) > 2 and len(name + word) > 6 and _distance(name, word) <= 1 + (len(word) > 7)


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
