"""`rbd optimise`: choose the best design for a budget or a target, or the one that is cheapest to run.

The searches are in `studies/design/`. Whatever they find is built as an ordinary model and solved again here, so the
figures that are shown are those of the model that can be saved.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

from ..base import limits
from ..base.errors import InputError, LimitError, RBDError, blaming, listed, warn
from ..evaluation.costs import cost_rate_of
from ..evaluation.evaluator import Evaluator, Outcome
from ..evaluation.model_notes import has_design_capacities, ignored_capacity_notes
from ..formats import files
from ..formats.tables.catalogue import read_catalogue
from ..markup.numbers import number_text
from ..markup.result import ReadOnly
from ..measures.availability import AVAILABILITY
from ..measures.contract import Measure
from ..measures.integrity import probability_alone_notes
from ..measures.pfd import PFD, ROUNDING
from ..measures.reliability import RELIABILITY
from ..measures.required_value import read_required
from ..model.costs import costs_of
from ..model.model import Model
from ..model.notes import NoteKind, about, caution
from ..model.quantities import values
from ..studies.by_phase import mission_time_notes
from ..studies.design.aim import COST, Aim, read_budgets, resource_text
from ..studies.design.ceiling import Ceiling, ceiling_of
from ..studies.design.decisions import COPIES
from ..studies.design.space import used_by
from ..studies.design.study import Answer, Study
from ..studies.out_of_step import out_of_step_notes
from ..studies.production import notes_on_reading, studied_measure
from ..system import System, evaluator_of
from .optimise_result import Optimum, read_only_design

_USUAL_TIME_LIMIT = 60.0  # seconds; about as long as someone will wait without having asked to


def optimise(
    system: System,
    time: float | str | None = None,
    *,
    vary: str | Sequence[str] = (),
    choices: files.FilePath | None = None,
    mix: bool = False,
    max_copies: int | str | None = None,
    budget: Mapping[str, float | str] | Sequence[str] | None = None,
    target: float | str | None = None,
    time_limit: float | str | None = None,
    repair: bool = False,
    availability: bool = False,
    pfd: bool = False,
    capacity: bool = False,
    demand: Any = None,
    **other_measure: bool,
) -> Optimum:
    """Choose the best design within budgets, or the cheapest for a target; or with neither, the least cost rate.

    Args:
        system: The system to design.
        time: The mission time, such as 1000 or "5y". By default it is the model's own.
        vary: What may change: one "BLOCK.ATTRIBUTE" or a list, with the attributes copies, stock, replace_at,
            pm_interval and test_interval. The copies may be a subdiagram's.
        choices: A catalogue: a table with a row for each option, and the columns block, option, its data and what it
            uses. Each block that it lists becomes one or more units of one option.
        mix: Let a block have units of different options in parallel.
        max_copies: The most units that a block may have. By default it is what the budgets allow, if that is at most
            50, and otherwise 10. Both are higher for a block that needs several units.
        budget: The most that all the blocks together may use, as in {"cost": 5000} or ["cost=5000"]. The resources are
            cost, mass, weight, volume and power.
        target: The figure to reach at the least cost; with `pfd`, the highest PFDavg or a level such as "SIL3".
        time_limit: The seconds after which the best design so far is given. By default it is 60.
        repair: Use the reliability with repair, in place of the reliability.
        availability: Use the availability: in the long run, or at `time` if that is given.
        pfd: Use the PFDavg, the average probability of failure on demand.
        capacity: Use the production availability: in the long run, or at `time` if that is given.
        demand: With `capacity`, what the system should deliver: a value, a list of loads, or the path of a table.
        other_measure: The keyword that chooses any other measure, set to True.

    Returns:
        The design, its figures, and whether it is proven to be the best.

    Examples:
        >>> line = rbd.series({"pump": {"reliability": 0.9, "cost": 3}, "valve": {"reliability": 0.95, "cost": 1}})
        >>> best = rbd.optimise(line, vary=["pump.copies", "valve.copies"], budget={"cost": 8})
        >>> best.design["pump"], best.optimal
        ({'copies': 2}, True)
    """
    evaluator = evaluator_of(system)
    model = evaluator.model
    measure = studied_measure(
        demand, capacity=capacity, repair=repair, availability=availability, pfd=pfd, **other_measure
    )
    names = [str(name) for name in ([vary] if isinstance(vary, str) else vary or ())]
    if not names and choices is None:
        raise InputError("say what may change", "Give --vary BLOCK.ATTRIBUTE, such as pump.copies, or --choices TABLE.")
    if mix and choices is None:
        raise InputError("--mix combines the options of a catalogue, but there is none", "Give --choices TABLE.")
    aim = Aim(measure, time, read_budgets(budget), None)
    if target is not None:
        aim = aim._replace(target=_least_success(target, aim))
    if aim.is_cost_rate:
        model.refuse_phases("the least cost rate", "Give --budget NAME=AMOUNT or --target.")
    most = _read_max_copies(max_copies)
    seconds = _read_time_limit(time_limit)
    catalogue = None if choices is None else read_catalogue(model, choices)
    with blaming(model.file):
        study = Study(evaluator, aim, names, catalogue, mix=mix, max_copies=most, time_limit=seconds)
        if aim.is_cost_rate and not _has_running_costs(study):
            hint = "Give --budget NAME=AMOUNT or --target; or give the model repair_cost, pm_cost or downtime_cost."
            raise InputError("with no budget and no target the cost rate is minimised, but it is always 0", hint)
        answer = study.answer()
        if catalogue:  # no output may replace the catalogue either
            description = answer.model.description
            description = replace(description, other_files=[*description.other_files, catalogue.file])
            answer = answer._replace(model=replace(answer.model, description=description))
        return _optimum(study, answer, target)


optimize = optimise


def _least_success(target: float | str, aim: Aim) -> Fraction:
    """Return the least chance of success that meets a target."""
    if not str(target).strip().upper().startswith("SIL"):
        wanted = values.share(target, "the target")
        return wanted if aim.measure.success_key else 1 - wanted
    if aim.measure is not PFD:
        hint = f"Use --pfd, or give the least {aim.measure.title}, such as 99.9%."
        raise InputError(f"a SIL says nothing of the {aim.measure.title}", hint)
    # A band does not include its upper limit, so the search aims just inside it.
    return 1 - read_required(target).value * (1 - 2 * Fraction(ROUNDING))


def _read_max_copies(given: int | str | None) -> int | None:
    if given is None:
        return None
    most = values.whole(given, "--max-copies")
    if most > limits.COPIES:
        raise LimitError(f"--max-copies may be at most {limits.COPIES:,}", "Lower it.")
    return most


def _read_time_limit(given: float | str | None) -> float:
    if given is None:
        return _USUAL_TIME_LIMIT
    return float(values.positive(values.number(given, "--time-limit"), "--time-limit"))


def _has_running_costs(study: Study) -> bool:
    every = (costs_of(model) for _, model in study.space.probes)
    return any(costs.downtime_cost or any(costs.repair_cost.values()) or any(costs.pm_cost.values()) for costs in every)


def _figure(aim: Aim, evaluator: Evaluator) -> tuple[Aim, Outcome | None]:
    """Return the figure of the chosen model, with an aim that has its measure.

    A cost rate is for the long run, so the availability goes with it unless another figure is asked for.
    """
    if aim.is_cost_rate and aim.measure is RELIABILITY and aim.time is None:
        aim = aim._replace(measure=AVAILABILITY)
        try:
            return aim, AVAILABILITY.outcome(evaluator, None)
        except RBDError:  # a cost rate needs no repair times, but an availability does
            return aim, None
    return aim, aim.measure.outcome(evaluator, aim.time)


def _optimum(study: Study, answer: Answer, target: float | str | None) -> Optimum:
    """Solve the chosen model, and return the result; or refuse a target that it does not reach."""
    system = System(answer.model)
    evaluator = evaluator_of(system)
    model = answer.model
    aim, outcome = _figure(study.aim, evaluator)
    measure = aim.measure
    is_in_percent = measure.is_in_percent(model) or "%" in str(target)
    if outcome and aim.target is not None and outcome.fails > aim.allowed_failure:
        raise _out_of_reach(study, answer, outcome, str(target), percent=is_in_percent)
    for text in model.warnings:
        if text not in study.model.warnings:
            warn(text)
    used = used_by(model)
    cost_rate = None
    if aim.is_cost_rate:
        cost_rate = cost_rate_of(evaluator)
    elif _has_running_costs(study) and not model.phases:
        with suppress(RBDError):  # the question was not about it
            cost_rate = cost_rate_of(evaluator)
    notes = [*answer.chosen.notes, *study.notes(answer), *notes_on_reading(measure, evaluator)]
    notes += mission_time_notes(evaluator, aim.time)
    if outcome:
        notes += measure.view(evaluator, aim.time).notes() if measure.counts_repair else measure.notes(model)
        notes += out_of_step_notes(measure, model, aim.time)
    if aim.is_cost_rate:
        notes = _with_capacities_counted(notes, measure, model)
    if outcome and measure is PFD:
        notes += probability_alone_notes(model, outcome.fails)
    if aim.is_cost_rate and (study.aim.measure is not RELIABILITY or aim.time is not None):
        text = f"the design has the least long-run cost rate, and was not chosen for its {measure.title}"
        notes.append(caution(f"{text}; for that, give --budget or --target", kind=NoteKind.METHOD))
    if aim.target is not None and cost_rate is None and not study.decisions and len(study.tuned_names) > 1:
        text = "the model has no running costs to weigh one interval against another, so other choices are as good"
        notes.append(caution(f"{text}; to choose among them, give the costs", kind=NoteKind.METHOD))
    return Optimum(
        design=read_only_design(answer.values),
        used=ReadOnly({name: float(amount) for name, amount in used.items()}),
        reliability=outcome.works if outcome else None,
        unreliability=outcome.fails if outcome else None,
        basis=measure.name,
        cost_rate=cost_rate,
        optimal=answer.chosen.is_proven,
        bound=_bound(study, answer, outcome, cost_rate),
        time=outcome.time if outcome else None,
        time_unit=model.clock.unit,
        notes=about(measure.name, notes),
        _system=system,
        _study=study,
        _aim=aim,
        _is_in_percent=is_in_percent,
    )


def _with_capacities_counted(notes: list[str], measure: Measure, model: Model) -> list[str]:
    """Return the notes on a least cost rate, where it is only the figure beside it that ignores capacities."""
    if not has_design_capacities(model):
        return notes
    [ignored] = ignored_capacity_notes(model)
    text = f"the {measure.title} counts the system as working while any route works, however little it carries"
    if costs_of(model).downtime_cost:
        text = f"the cost rate counts the capacities, but {text}"
    return [ignored.reworded(text + ignored.advice) if note == ignored else note for note in notes]


def _bound(study: Study, answer: Answer, outcome: Outcome | None, cost_rate: float | None) -> float | None:
    """Return the best that any design can be, in the terms of what is optimised."""
    aim = study.aim
    chosen = answer.chosen
    if aim.is_cost_rate or outcome is None or (aim.target is not None and not study.decisions):
        return cost_rate if chosen.is_proven else None
    if aim.target is not None:
        return float(used_by(answer.model).get(COST, 0)) if chosen.is_proven else chosen.bound
    if chosen.is_proven:
        return outcome.works if aim.measure.success_key else outcome.fails
    if chosen.bound is None:
        return None
    return 1 - chosen.bound if aim.measure.success_key else chosen.bound


def _out_of_reach(study: Study, answer: Answer, best: Outcome, target: str, *, percent: bool) -> InputError:
    """Return the error for a target that the best design misses."""
    aim = study.aim
    measure = aim.measure
    within = " and ".join(f"{name} {resource_text(amount)}" for name, amount in aim.budgets.items())
    within = f" within {within}" if within else ""
    verdict = "is out of reach" if answer.chosen.is_proven else "was not reached"
    which = "possible" if answer.chosen.is_proven else "that was found"
    figure = measure.value_text(best.works, best.fails, percent=percent)
    gap = number_text(best.fails - float(1 - (aim.target or 0)), 3)
    remedies = ["Raise the budget"] if aim.budgets else []
    full = study.at_limit(answer.chosen.design)
    ceiling = ceiling_of(study.space, aim, answer.chosen.design, answer.settings) if full else None
    if full and ceiling is None:
        remedies.append(f"raise --max-copies, which holds back {listed(full)}")
    if not answer.chosen.is_proven and study.decisions:
        remedies.append("raise --time-limit")
    if ceiling and ceiling.model.cause_groups:
        remedies.append("lessen the common causes")
    remedies.append("let more blocks change; 'rbd importance' shows which matter")
    hint = ", or ".join(remedies)
    hint = f"{hint[0].upper()}{hint[1:]}."
    if ceiling:
        hint = f"{_ceiling_text(study, ceiling, percent=percent)} {hint}"
    return InputError(
        f"the target {target} {verdict}{within}{study.limit_text()}: the best {measure.title} {which} is {figure}, "
        f"which misses it by {gap}",
        hint,
    )


def _ceiling_text(study: Study, ceiling: Ceiling, *, percent: bool) -> str:
    """Say where the figure levels off with more units, and which failures they leave."""
    model = ceiling.model
    figure = study.aim.measure.value_text(ceiling.outcome.works, ceiling.outcome.fails, percent=percent)
    varied = [decision.name for decision in study.decisions if decision.key == COPIES]
    covered = {block for name in varied for block in study.model.blocks_or_nodes(name)}
    covered.update(cause.name for group in model.cause_groups.values() for cause in group.causes)
    inside = tuple(f"{name}{mark}" for name in varied for mark in ".[")  # subdiagrams, and blocks with mixed options
    others = [name for name in model.blocks if name not in covered and not name.startswith(inside)]
    causes = []
    if model.cause_groups:
        causes.append(f"the common cause in {listed(model.cause_groups)}")
    if others:
        causes.append(f"the failures of {listed(others)}")
    reason = f", since they do not remove {' or '.join(causes)}" if causes else ""
    return f"More units level off at {figure}{reason}."
