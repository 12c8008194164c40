"""`rbd uncertainty`: how sure the answer is."""

from ..base.errors import blaming
from ..evaluation.model_notes import reading_notes
from ..measures.registry import chosen_measure
from ..studies.uncertainty import Uncertainty, UncertaintyStudy
from ..system import System, evaluator_of


def uncertainty(
    system: System,
    time: float | str | None = None,
    *,
    samples: int | None = None,
    seed: int = 0,
    repair: bool = False,
    availability: bool = False,
    pfd: bool = False,
    **other_measure: bool,
) -> Uncertainty:
    """Carry the laws of the uncertain parameters through to the result.

    Args:
        system: The system to ask about.
        time: The mission time, such as 1000 or "5y"; by default the model's own.
        repair, availability, pfd: Take the reliability with repair, the availability or the PFDavg. The availability
            is that of the long run, or that at `time` if one is given.
        other_measure: The keyword of any further measure.
        samples: How many draws; by default up to 100,000, or 1,000 where each needs a model of its own.
        seed: The same seed gives the same result.

    Returns:
        The mean, the median and the interval of the chance of failure, with a histogram and the drivers.

    Example:
        >>> laws = "x=beta(a=1, b=9), y=beta(a=10, b=90)"
        >>> system = rbd.loads(f'digraph {{ parameters="{laws}"; IN -> a -> b -> OUT; a [q=x]; b [q=y] }}')
        >>> [driver.parameter for driver in rbd.uncertainty(system).drivers]
        ['x', 'y']
    """
    evaluator = evaluator_of(system)
    measure = chosen_measure(repair=repair, availability=availability, pfd=pfd, **other_measure)
    with blaming(evaluator.model.file):
        study = UncertaintyStudy(evaluator, measure, time)
        return study.run(samples, seed, reading_notes(evaluator.model, evaluator.structure))
