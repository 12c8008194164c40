"""`rbd check`: how a model was understood."""

from collections.abc import Mapping
from dataclasses import dataclass

from ..analysis.understanding import irrelevant_blocks, overview, understanding
from ..base.errors import listed
from ..markup.document import Part, Table
from ..markup.result import ReadOnly, Result, facts, remarks
from ..model.model import Model, Modelled, model_of
from ..structure.compile import structure_of


@dataclass(frozen=True)
class Check(Result):
    source: str
    sink: str
    blocks: Mapping[str, str]  # each block's data, in words
    without_data: tuple[str, ...]
    irrelevant: tuple[str, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    _overview: str

    def _parts(self) -> list[Part]:
        shown = list(self.blocks.items())[:50]
        more = [f"{len(self.blocks) - 50:,} more blocks are listed by --json"] if len(self.blocks) > 50 else []
        missing = [f"numbers need data for {listed(self.without_data)}; formulas do not"] if self.without_data else []
        blocks: list[Part] = [Table(("Block", "Data"), shown)] if shown else []
        return [facts(("Valid model:", self._overview)), *blocks, *remarks([*more, *self.notes, *missing])]


def check(system: Modelled | Model) -> Check:
    """How a model was understood. Reading it has already refused what is wrong."""
    model = model_of(system)
    structure = structure_of(model)
    data = {name: block.full_text() for name, block in model.blocks.items()}
    return Check(
        model.source,
        model.sink,
        ReadOnly(data),
        tuple(name for name in structure.blocks if model.blocks[name].law is None),
        irrelevant_blocks(model, structure),
        tuple(understanding(model, structure)),
        model.warnings,
        overview(model),
    )
