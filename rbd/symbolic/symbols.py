"""Make valid, distinct sympy symbols for blocks of any name, and choose the order in which they are printed."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Any

from ..model.model import Model
from ..model.network import START


def block_symbols(names: Iterable[str], stem: str = "P") -> dict[str, Any]:
    """Return a symbol for each name, such as P_pump for "pump" and P_pump_1 for "pump-1".

    A name of letters, digits and underscores is kept. Any other is simplified, and gets a number if that would clash.
    """
    import sympy

    wanted = {name: _suffix(name) for name in names}
    taken = {name for name, suffix in wanted.items() if name == suffix}
    tried: dict[str, int] = {}
    symbols = {}
    for name, suffix in wanted.items():
        chosen = suffix
        # A name that needs no change has reserved itself in `taken`, so it never gives way.
        while name != chosen and chosen in taken:
            tried[suffix] = tried.get(suffix, 1) + 1
            chosen = f"{suffix}_{tried[suffix]}"
        taken.add(chosen)
        symbols[name] = sympy.Symbol(f"{stem}_{chosen}")
    return symbols


def phase_label(block: str, phase: str) -> str:
    """Return the subscript of the symbol for a block at the end of a phase. No phase has a comma in its name."""
    return f"{block}, {phase}"


def _suffix(name: str) -> str:
    """Return the runs of letters, digits and underscores in a name, joined by underscores: "-a b" gives "a_b"."""
    if name.isascii() and name.replace("_", "a").isalnum():
        return name
    # Python reads identifiers in this normal form, so two names that share it would be one symbol.
    plain = "".join(c if f"_{c}".isidentifier() else " " for c in unicodedata.normalize("NFKC", name))
    return "_".join(re.findall(r"\w+", plain)) or "block"


def in_diagram_order(model: Model) -> list[str]:
    """Return the blocks in order of their distance from the source, and then in the order they were written."""
    names = list(model.blocks)
    network = model.network
    order = []
    seen = {START}
    layer = [START]
    while layer:
        order += [names[block] for vertex in layer for block in network.blocks_at(vertex)]
        layer = sorted({head for vertex in layer for head in network.successors[vertex]} - seen)
        seen.update(layer)
    return list(dict.fromkeys(order))
