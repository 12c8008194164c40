"""List what the report's figures take for granted."""

from ..evaluation.dependence import ignored_words
from ..evaluation.evaluator import Evaluator
from ..evaluation.model_notes import reading_notes
from ..markup.numbers import plural
from ..measures.availability import AVAILABILITY
from ..measures.pfd import PFD
from ..measures.reliability import RELIABILITY
from ..model.model import Model
from ..model.notes import NoteKind


def assumptions(evaluator: Evaluator, *, has_lifetimes: bool, is_tested: bool, is_repaired: bool) -> list[str]:
    """Return the general assumptions, the notes on how the model was read, and then the assumptions of each figure.

    The flags say whether any block has a lifetime law, has proof tests, or is repaired.
    """
    model = evaluator.model
    general = [
        "each block either works or has failed, and the system works while its source reaches its sink",
        "blocks fail independently, but for any common causes, spares and shared loads that are named",
    ]
    if model.network.shared and not model.common_causes:
        general.append("a block that is drawn more than once is one physical block")
    if model.parameters.laws:
        general.append("point values are exact, with the parameters at their means; only their uncertainty is drawn")
    else:
        general.append("results are exact up to rounding and integration error; nothing is simulated")
    if model.crews and not is_repaired:
        general.append(f"the model has {plural(model.crews, 'crew')}, but no block has a repair time")
    general += reading_notes(model, evaluator.structure)
    return general + _by_figure(model, has_lifetimes=has_lifetimes, is_tested=is_tested, is_repaired=is_repaired)


def _by_figure(model: Model, *, has_lifetimes: bool, is_tested: bool, is_repaired: bool) -> list[str]:
    """Return the assumptions of the figures with and without repair. If there are both, each names its figure."""
    without_repair: list[str] = [note for note in RELIABILITY.notes(model) if note.kind is NoteKind.ASSUMPTION]
    if any(block.standby for block in model.blocks.values()):
        without_repair.append("standby spares switch in at once, and a switch-over that fails ends its group")
    if not is_repaired:
        return ["nothing is repaired", *without_repair] if has_lifetimes else without_repair
    if has_lifetimes:
        without_repair.insert(0, "nothing is tested or repaired" if is_tested else "nothing is repaired")
    measure = PFD if is_tested else AVAILABILITY
    repaired_figures = "the PFDavg" if is_tested else "the availability and the other figures with repair"
    plain_figures = f"the reliability and the life {ignored_words(model) or 'without repair'}"
    return [
        *(f"for {repaired_figures}, {note}" for note in measure.notes(model)),
        *(f"for {plain_figures}, {note}" for note in without_repair),
    ]
