"""Find the weak spots, and each block's share of the risk for colouring the diagram."""

import math

from ..base.errors import RBDError
from ..commands.importance import Importance, importance
from ..drawing.annotations import Annotations, colour_by_shares
from ..markup.numbers import probability_text
from ..measures.capacity import CAPACITY
from ..measures.contract import Measure
from ..model.model import Model
from ..studies.combined_rows import combined_rows
from ..system import System, model_of
from .answers_budget import TooSlow, time_limit
from .answers_wording import Json, drawn_blocks, refusal_of

_MOST_SPOTS = 20
_LEAST_SHARE = 0.001  # the digits of a smaller share would only distract
_TIED_DIGITS = 12  # blocks that are alike differ by rounding errors, which must not change their order


def weak_spots_of(system: System, measure: Measure, time: str | None, seconds: float) -> Json:
    """Return the answer's keys `weak_spots`, `shares`, `causes` and `ranking`. The last says why there are none."""
    options = {measure.option: True} if measure.option else {}
    try:
        with time_limit(seconds):
            found = importance(system, time, fussell_vesely=False, **options)  # type: ignore[arg-type]
    except RBDError as error:
        refusal = refusal_of(error)
        return unranked(f"{refusal['text']} {refusal['hint']}".strip())
    except TooSlow:
        return unranked("Ranking this model's blocks is too slow to follow each change. The report has the ranking.")
    model = model_of(system)
    shares = {name: row.share for name, row in found.blocks.items() if row.share is not None}
    if not any(share > 0 for share in shares.values()):
        return unranked("No block has a share of the risk.")
    coloured = _coloured(model, found, shares)
    spots = _spots(model, found, shares, coloured)
    ranking = {
        "title": f"Share of the {measure.failure_title}",
        "single_point": "Stops all production" if measure == CAPACITY else "Single point of failure",
        "unlisted": max(0, len(spots) - _MOST_SPOTS),
        "message": None,
    }
    causes = [spot for spot in spots if spot["common_cause"]]
    return {"weak_spots": spots[:_MOST_SPOTS], "shares": coloured, "causes": causes, "ranking": ranking}


def unranked(message: str | None) -> Json:
    """Return the keys of `weak_spots_of` for an answer without a ranking."""
    return {"weak_spots": [], "shares": {}, "causes": [], "ranking": {"message": message}}


def _spots(model: Model, found: Importance, shares: dict[str, float], coloured: Json) -> list[Json]:
    """Return a row for each block, largest share first. A vote's many units or causes make one row."""
    single_points = set(found.single_points_of_failure)
    spots: list[Json] = []
    for row in combined_rows(model, shares):
        share = math.fsum(shares[name] for name in row.blocks)
        spots.append(
            {
                "name": model.shown_names.get(row.title, row.title),
                "blocks": drawn_blocks(model, row.blocks),
                "share": share,
                "text": _share_text(share),
                "colour": coloured.get(row.title, {}).get("colour"),
                "single_point": single_points.issuperset(row.blocks),
                "phases": _stopped_phases(found, row.blocks[0]),
                "common_cause": row.blocks[0] in model.causes,
            }
        )
    spots = [spot for spot in spots if spot["share"] != 0 or spot["single_point"]]
    return sorted(spots, key=lambda spot: -round(spot["share"], _TIED_DIGITS))


def _coloured(model: Model, found: Importance, shares: dict[str, float]) -> Json:
    """Return each block's share, with the colour that a drawing gives it. A split block has the sum of its units."""
    annotations = Annotations()
    colour_by_shares(annotations, shares, model, "")
    totals = dict(shares)
    for row in combined_rows(model, shares):
        totals[row.title] = math.fsum(shares[name] for name in row.blocks)
    single_points = set(found.single_points_of_failure)
    return {
        name: {
            "share": share,
            "text": _share_text(share),
            "colour": annotations.fills[name],
            "single_point": name in single_points,
            "phases": _stopped_phases(found, name),
        }
        for name, share in totals.items()
        if name in annotations.fills
    }


def _stopped_phases(found: Importance, name: str) -> str | None:
    """Return, in words, the phases of a mission in which a block is a single point of failure."""
    return found._stopped_phases.get(name)  # noqa: SLF001


def _share_text(share: float) -> str:
    if 0 < share < _LEAST_SHARE:
        return "< 0.1%"
    return probability_text(share, 3, percent=True)
