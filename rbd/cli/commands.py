"""The commands. Each is one call of the Python interface."""

from typing import Annotated

from typer import Argument, Exit, Option, Typer

from ..analysis import (
    allocation,
    closed_form,
    field_data,
    lifetime,
    minimal_sets,
    ranking,
    repair,
    simulation,
    solution,
)
from ..base.errors import InputError
from ..base.version import __version__
from ..formats import files
from ..model.model import model_of
from ..model.values import choice, whole
from ..output import derivation, html_report, plotting
from ..system import System
from . import options
from .options import Answer, Measure, Method, Output, Steady, Time, on_system, written
from .process import emit

app = Typer(
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _version(asked: bool) -> None:
    if asked:
        emit(f"rbd {__version__}")
        raise Exit


@app.callback()
def main(
    version: Annotated[
        bool, Option("--version", callback=_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Exact reliability block diagrams: a number, a formula and a picture from DOT or JSON.

    \b
    A model, cooling.dot:
      digraph {
        IN -> {pump_a pump_b} -> valve -> OUT
        pump_a, pump_b [reliability=0.9]
        valve [reliability=0.95]
      }
    Try: rbd solve cooling.dot

    Exit status: 0 done, 2 bad input or usage, 3 a stated limit was reached.
    """


@app.command()
@on_system
def solve(system: System, time: Time = None, method: Method = "auto") -> Answer:
    """The exact reliability and unreliability."""
    return solution.solve(system, time, method=method)


@app.command()
@on_system
def formula(
    system: System,
    expand: Annotated[bool, Option("--expand", help="Multiply it out.")] = False,
    identical: Annotated[
        bool, Option("--identical", help="The polynomial in one p, all blocks alike.")
    ] = False,
    of_time: Annotated[bool, Option("--of-time", help="R(t), from the blocks' lifetime laws.")] = False,
    latex: Annotated[bool, Option("--latex", help="Print LaTeX.")] = False,
    method: Method = "auto",
) -> Answer:
    """The reliability in closed form; blocks need no data."""
    found = closed_form.formula(system, expand=expand, identical=identical, of_time=of_time, method=method)
    return (text := found.latex(), found.to_dict() | {"latex": text}) if latex else found


_Count = Annotated[bool, Option("--count", help="Only count them.")]
_MaxOrder = Annotated[int | None, Option(metavar="N", help="Only sets of at most N blocks.")]
_Limit = Annotated[int | None, Option(metavar="N", help="List only the N smallest.")]


def _sets(found: minimal_sets.SetListing, count: bool) -> Answer:
    return (str(found), {"count": found.count, "max_order": found.max_order}) if count else found


@app.command()
@on_system
def paths(system: System, count: _Count = False, max_order: _MaxOrder = None, limit: _Limit = None) -> Answer:
    """The minimal sets of blocks that make it work."""
    return _sets(minimal_sets.paths(system, max_order=max_order, limit=0 if count else limit), count)


@app.command()
@on_system
def cuts(system: System, count: _Count = False, max_order: _MaxOrder = None, limit: _Limit = None) -> Answer:
    """The minimal sets of blocks whose failure stops it."""
    return _sets(minimal_sets.cuts(system, max_order=max_order, limit=0 if count else limit), count)


@app.command()
@on_system
def life(
    system: System,
    time: Time = None,
    age: Annotated[
        str | None, Option(metavar="A", help="Also the reliability for T more, given age A.")
    ] = None,
    b: Annotated[str, Option("--b", metavar="PERCENT", help="The share failed at the B-life.")] = "10",
    design_life: Annotated[
        str | None, Option(metavar="R", help="Find the time at which reliability is R.")
    ] = None,
    fleet: Annotated[
        str | None, Option(metavar="N", help="Failures and spares for N systems up to T.")
    ] = None,
    confidence: Annotated[str, Option(metavar="P", help="For the fleet's interval and spares.")] = "0.95",
    symbolic: Annotated[bool, Option("--symbolic", help="Also the exact MTTF, for constant rates.")] = False,
    rate_symbols: Annotated[
        bool, Option("--rate-symbols", help="The same, with a symbol for every rate.")
    ] = False,
) -> Answer:
    """MTTF, B-life, hazard and more; repair is ignored."""
    return lifetime.life(
        system,
        time,
        age=age,
        b=b,
        design_life=design_life,
        fleet=None if fleet is None else whole(fleet, "the fleet"),
        confidence=confidence,
        symbolic=symbolic,
        rate_symbols=rate_symbols,
    )


@app.command()
@on_system
def availability(system: System, time: Time = None) -> Answer:
    """Availability, downtime and MTBF, with repair."""
    return repair.availability(system, time)


@app.command()
@on_system
def importance(
    system: System, time: Time = None, availability: Steady = False, by: Measure = "criticality"
) -> Answer:
    """Rank the blocks; name single points of failure."""
    return ranking.importance(system, time, availability=availability, by=by)


@app.command()
@on_system
def allocate(
    system: System,
    target: Annotated[str, Option(metavar="R", help="The system reliability to reach.")],
    time: Time = None,
    identical: Annotated[bool, Option("--identical", help="Find one reliability for all blocks.")] = False,
    vary: Annotated[
        str | None,
        Option(metavar="BLOCK.PARAMETER", help="Find one value, such as pump.mttf or pump.copies."),
    ] = None,
) -> Answer:
    """Find what it takes to meet a reliability target."""
    return allocation.allocate(system, target, time, identical=identical, vary=vary)


@app.command()
@on_system
def simulate(
    system: System,
    time: Time = None,
    samples: Annotated[str, Option(metavar="N", help="How many systems to try.")] = "1000000",
    seed: Annotated[int, Option(metavar="S", help="The same seed gives the same result.")] = 0,
) -> Answer:
    """Estimate the reliability by Monte Carlo."""
    return simulation.simulate(system, time, samples=whole(samples, "the number of samples"), seed=seed)


@app.command()
def data(
    file: Annotated[str, Argument(metavar="FILE.csv", help="Failure times, or counts per interval.")],
    bin_width: Annotated[
        str | None, Option(metavar="W", help="The width of the life table's intervals.")
    ] = None,
    time: Time = None,
    encoding: options.Encoding = None,
    as_json: options.Json = False,
) -> None:
    """A life table and fitted laws from failure records."""
    options.answer(lambda: field_data.data(file, time, bin_width=bin_width, encoding=encoding), as_json)


_EXPLANATIONS = {"txt": "text", "md": "markdown", "tex": "latex"}


@app.command()
@on_system
def explain(
    system: System,
    time: Time = None,
    method: Method = "auto",
    form: Annotated[
        str | None, Option("--format", metavar="text|markdown|latex", help="[default: text]")
    ] = None,
    output: Annotated[
        str | None, Option("--output", "-o", metavar="OUT", help="A .txt, .md or .tex file.")
    ] = None,
) -> Answer:
    """Show the derivation, step by step."""
    if form is None:
        form = _EXPLANATIONS[files.ending(output, tuple(_EXPLANATIONS))] if output else "text"
    form = choice(form, "the format", tuple(_EXPLANATIONS.values()))
    texts = derivation.explain(system, time, method=method).to_dict()
    if output is None:
        return texts[form], texts
    files.write_file(output, texts[form] + "\n", model_of(system).file)
    return written(output)


@app.command()
@on_system
def draw(
    system: System,
    output: Output,
    time: Time = None,
    availability: Steady = False,
    importance: Annotated[
        bool, Option("--importance", help="Colour the blocks by importance; see --by.")
    ] = False,
    by: Annotated[
        str | None, Option(metavar="MEASURE", help="The measure to colour by.  [default: criticality]")
    ] = None,
    spof: Annotated[bool, Option("--spof", help="Mark single points of failure.")] = False,
    highlight: Annotated[list[str] | None, Option(metavar="A,B", help="Highlight these blocks.")] = None,
    path: Annotated[int | None, Option(metavar="N", help="Highlight the Nth minimal path.")] = None,
    cut: Annotated[int | None, Option(metavar="N", help="Highlight the Nth minimal cut.")] = None,
    logic: Annotated[bool, Option("--logic", help="Draw the minimal paths as parallel chains.")] = False,
) -> Answer:
    """The annotated diagram, as SVG, PNG, PDF or DOT."""
    blocks = set(system.blocks)
    names = [
        name
        for text in highlight or ()
        for name in ([text] if text in blocks else map(str.strip, text.split(",")))
    ]
    system.draw(
        output,
        time,
        availability=availability,
        importance=by or ("criticality" if importance else None),
        spof=spof,
        highlight=names,
        highlight_path=path,
        highlight_cut=cut,
        logic=logic,
    )
    return written(output)


@app.command()
def plot(
    inputs: Annotated[
        list[str], Argument(metavar="FILE...", help="Models to compare, or one CSV file of failures.")
    ],
    output: Output,
    kind: Annotated[
        str | None,
        Option(
            "--kind",
            metavar="KIND",
            help=f"{', '.join(plotting.KINDS)}.  [default: life, or polynomial without laws]",
        ),
    ] = None,
    time: Annotated[
        str | None, Option("--time", "-t", metavar="T", help="Where curves end, or importance's time.")
    ] = None,
    by: Measure = "criticality",
    availability: Steady = False,
    overrides: options.Overrides = None,
    default: options.Default = None,
    encoding: options.Encoding = None,
    memory: options.Memory = None,
    as_json: options.Json = False,
) -> None:
    """Curves, importance bars or fits, as SVG, PNG or PDF."""

    def work() -> Answer:
        if not any(file.lower().endswith((".csv", ".tsv")) for file in inputs):
            systems = [options.read_system(file, overrides, default, encoding) for file in inputs]
            plotting.plot(systems, output, kind, time=time, by=by, availability=availability)
        elif len(inputs) > 1:
            raise InputError(
                "failure data are plotted one file at a time", "Give one CSV file, or only models."
            )
        else:
            plotting.plot(field_data.data(inputs[0], encoding=encoding), output, kind)
        return written(output)

    options.answer(work, as_json, memory)


@app.command()
@on_system
def report(system: System, output: Output, time: Time = None) -> Answer:
    """Everything in one HTML file that works offline."""
    html_report.report(system, output, time)
    return written(output)


@app.command()
@on_system
def check(system: System) -> Answer:
    """Check a model, and show how it was understood."""
    return solution.check(system)


@app.command()
@on_system
def convert(system: System, output: Output) -> Answer:
    """Write a model as DOT or JSON."""
    system.save(output)
    return written(output)
