"""Carry out `rbd report`: write a report as HTML or PDF, or a workbook."""

from collections.abc import Sequence
from typing import Any

from ..base.errors import InputError, blaming, warn
from ..formats import files
from ..formats.demands import read_demand
from ..measures.availability import AVAILABILITY
from ..measures.capacity import CAPACITY
from ..measures.contract import Measure
from ..measures.registry import chosen_measure
from ..measures.reliability import RELIABILITY
from ..measures.suggested import suggested_measure
from ..system import System, evaluator_of, model_of
from .forms.page import html_page
from .forms.pages import pdf_pages
from .outline import contents_of
from .sections.comparison import with_comparison
from .subject import Subject
from .workbook import lead_of, workbook


def report(
    system: System,
    path: files.FilePath,
    time: float | str | None = None,
    *,
    require: float | str | None = None,
    reliability: bool = False,
    repair: bool = False,
    availability: bool = False,
    pfd: bool = False,
    capacity: bool = False,
    demand: float | str | files.FilePath | Sequence[float | str] | None = None,
    against: System | Sequence[System] = (),
    **other_measure: bool,
) -> bool | None:
    """Write a report that answers one question: the answer and its verdict, then the diagram, inputs and results.

    Unless a measure is chosen, the model's data choose it: capacities ask for the production availability, proof
    tests for the PFDavg, repair times for the availability, and anything else for the reliability. A mission in
    phases has its reliability reported, and has no workbook.

    Args:
        system: The system to ask about.
        path: The file, which ends in .html or .pdf. With .xlsx, it is a workbook with live formulas instead.
        time: The mission time, such as 1000 or "5y"; by default the model's own.
        require: The requirement, such as "99.9%" or "SIL2"; by default the model's own.
        reliability: Report the reliability without repair, even if the model has repair times or tests.
        repair: Report the reliability with repair.
        availability: Report the availability: in the long run, or at `time` if that is given.
        pfd: Report the PFDavg, the average probability of failure on demand.
        capacity: Report the production availability: in the long run, or at `time` if that is given.
        demand: What the system is to deliver, in place of the model's own demand: a value, the path of a table of
            loads, or a sequence of loads. It asks for the production availability.
        against: One or more other designs, with the baseline first. The report then has a chapter that compares
            them with this one.
        other_measure: The keyword that chooses any other measure, set to True.

    Returns:
        Whether the requirement is met, or None if the report has no verdict. The file is written in any case.

    Examples:
        >>> cooling = rbd.series(rbd.parallel({"a": 0.9, "b": 0.9}), {"valve": 0.95})
        >>> rbd.report(cooling, "cooling.html", require="99%")
        False
    """
    model = model_of(system)
    form = files.ending(path, ("html", "htm", "pdf", "xlsx"))
    given: Any = against if isinstance(against, list | tuple) else [against]
    others = [model_of(other) for other in given]
    files.refuse_overwrite(path, *(file for each in (model, *others) for file in each.inputs))
    if others and form == "xlsx":
        raise InputError("a workbook holds only one design", "Leave out --against, or write .pdf or .html.")
    chosen = _asked_for(
        reliability=reliability, repair=repair, availability=availability, pfd=pfd, capacity=capacity, **other_measure
    )
    if demand is not None and chosen is not None and chosen != CAPACITY:
        raise InputError(f"a demand makes no difference to the {chosen.title}", "Leave it out, or use --capacity.")
    is_chosen = chosen is not None
    if model.phases:
        if form == "xlsx":
            model.refuse_phases("a workbook", "Write the report as .html or .pdf.")
        if demand is not None or chosen not in (None, RELIABILITY):
            option = chosen.option if chosen else "demand"
            model.refuse_phases(f"--{option}", "Leave it out; 'rbd simulate --repair' counts repair.")
        with blaming(model.file):
            evaluator_of(system).block_rows.mission_time(time)  # this refuses a time past the end
    if demand is not None:
        loads = read_demand(demand, model)
        files.refuse_overwrite(path, loads.file if loads else None)
        chosen = CAPACITY.with_demand(loads)
    if form == "xlsx":
        evaluator = evaluator_of(system)
        with blaming(model.file):
            lead = lead_of(evaluator, chosen, time, require)
            files.write_file(path, workbook(evaluator, time, lead), *model.inputs)
        for gap in lead.gaps:
            warn(gap)
        return None if lead.verdict is None else lead.verdict.met
    with blaming(model.file):
        measure = RELIABILITY if model.phases else chosen or suggested_measure(model)
        # A time alone is the length of a mission, and does not ask for the availability at one moment.
        is_long_run = not is_chosen and measure in (AVAILABILITY, CAPACITY)
        page = "a4-upright" if form == "pdf" else "a4"  # a screen is wider than it is high
        subject = Subject(system, measure, time, require, is_long_run=is_long_run, page=page)
        contents = contents_of(subject, must_answer=chosen is not None or require is not None)
        if others:
            contents = with_comparison(contents, subject, others)
        written = pdf_pages(contents) if form == "pdf" else html_page(contents, subject.keys)
    files.write_file(path, written, *model.inputs)
    if contents.judgement is None:
        return None
    return contents.judgement.tone == "met"


def _asked_for(*, reliability: bool, **options: bool) -> Measure | None:
    """Return the measure that the user chose, or None if they left that to the model."""
    measure = chosen_measure(**options)
    if measure is RELIABILITY:
        return RELIABILITY if reliability else None
    if reliability:
        raise InputError(f"only one of --reliability and --{measure.option} can be given", "Choose one.")
    return measure
