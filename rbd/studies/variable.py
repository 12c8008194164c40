"""The same model with one value changed: a named parameter, or an attribute of a block."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from ..base.errors import InputError, quoted
from ..evaluation.evaluator import Evaluator
from ..model import vocabulary
from ..model.changes import overrides
from ..model.model import Model
from ..model.quantities.parameters import needed_for, read_definitions, unknown_parameter, words_in
from ..model.quantities.values import literal
from ..model.vocabulary import canonical


def evaluator_like(evaluator: Evaluator, changed: Model) -> Evaluator:
    """It shares what is compiled, unless the structure has changed too."""
    model = evaluator.model
    same = (changed.votes, changed.node_blocks, changed.link_blocks) == (
        model.votes,
        model.node_blocks,
        model.link_blocks,
    )
    return Evaluator(changed, structure=evaluator.structure if same and [*changed.blocks] == [*model.blocks] else None)


def parameters_by_attribute(model: Model) -> Mapping[str, set[str]]:
    """Those that each kind of attribute depends on, anywhere in the model."""
    description, words = model.description, dict[str, set[str]]()
    for own in (description.attributes, *description.nodes.values(), *(own for *_, own in description.edges)):
        for key in (key for key in own if canonical(key) in vocabulary.NUMERIC):
            words.setdefault(canonical(key), set()).update(words_in(own[key]))
    return {key: set(needed_for(found, model.parameters.definitions)) for key, found in words.items()}


class Dial:
    def __init__(self, evaluator: Evaluator, name: str) -> None:
        self.evaluator, self.model, self.name = evaluator, (model := evaluator.model), name
        self.notes: list[str] = []
        self.targets: list[str] = []  # as BLOCK.ATTRIBUTE
        if name in model.parameters.definitions:
            overrides.check_variable(model, name)
            self.attributes = {key for key, names in parameters_by_attribute(model).items() if name in names}
            if not self.attributes:
                raise InputError(f"nothing in the model uses the parameter {quoted(name)}", "Vary another.")
            return
        blocks, key = overrides.targets_of(model, name) if "." in name else ([], None)
        if key is None:
            error = unknown_parameter(name, model.parameters.definitions)
            error.hint = f"{error.hint} For a block, write BLOCK.ATTRIBUTE, as in pump.mttf."
            raise error
        groups = {model.blocks[block].ccf for block in blocks if block in model.blocks} - {None}
        if groups and key not in vocabulary.COUNTS:
            blocks = [block for block, found in model.blocks.items() if found.ccf in groups]
            self.notes.append("every member of its common-cause group changes alike")
        self.targets, self.attributes = [f"{block}.{key}" for block in blocks], {key}

    @property
    def is_count(self) -> bool:
        return not self.attributes.isdisjoint(vocabulary.COUNTS)

    def text_of(self, amount: Fraction | float, power: float) -> str:
        return self.model.clock.with_unit(literal(amount) if isinstance(amount, Fraction) else repr(amount), power)

    def at(self, value: Any) -> Evaluator:
        if self.targets:
            changed = overrides.with_data(self.model, dict.fromkeys(self.targets, value))
        else:
            changed = overrides.with_parameters(self.model, read_definitions({self.name: value}))
        return evaluator_like(self.evaluator, changed)
