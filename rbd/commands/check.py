"""`rbd check`: how a model was understood."""

from collections.abc import Mapping
from dataclasses import dataclass

from ..analysis.understanding import irrelevant_blocks, overview, understanding
from ..base.errors import listed
from ..markup.document import Part, Table
from ..markup.result import ReadOnly, Result, facts, remarks
from ..structure.compile import structure_of
from ..system import System, model_of


@dataclass(frozen=True)
class Check(Result):
    """What `check` returns.

    Attributes:
        source, sink: The terminals.
        blocks: Each block's data, in words.
        without_data: The blocks that need data before there can be a number.
        irrelevant: The blocks that cannot change the result.
        notes, warnings: What was inferred, and what may be a slip.

    Example:
        >>> pumps = rbd.parallel({"a": 0.9, "b": 0.9})
        >>> rbd.check(pumps).blocks["a"]
        'r = 0.9'
    """

    source: str
    sink: str
    blocks: Mapping[str, str]
    without_data: tuple[str, ...]
    irrelevant: tuple[str, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    _overview: str

    def _repr_parts_(self) -> list[Part]:
        shown = list(self.blocks.items())[:50]
        more = [f"{len(self.blocks) - 50:,} more blocks are listed by --json"] if len(self.blocks) > 50 else []
        missing = [f"numbers need data for {listed(self.without_data)}; formulas do not"] if self.without_data else []
        blocks: list[Part] = [Table(("Block", "Data"), shown)] if shown else []
        return [facts(("Valid model:", self._overview)), *blocks, *remarks([*more, *self.notes, *missing])]


def check(system: System) -> Check:
    """Show how a model was understood. Reading it has already refused what is wrong.

    Args:
        system: The system to ask about.

    Returns:
        Each block's data, and any doubts.

    Example:
        >>> rbd.check(rbd.series({"pump": 0.9}, "valve")).without_data
        ('valve',)
    """
    model = model_of(system)
    structure = structure_of(model)
    data = {name: block.full_text() for name, block in model.blocks.items()}
    return Check(
        source=model.source,
        sink=model.sink,
        blocks=ReadOnly(data),
        without_data=tuple(name for name in structure.blocks if model.blocks[name].law is None),
        irrelevant=irrelevant_blocks(model, structure),
        notes=tuple(understanding(model, structure)),
        warnings=model.warnings,
        _overview=overview(model),
    )
