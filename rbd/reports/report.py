"""Carry out `rbd report`: write one self-contained HTML file for a design review, or a workbook."""

from ..base.errors import blaming, visible
from ..formats import files
from ..markup.result import sentence
from ..system import System, evaluator_of, model_of
from .review import Review
from .sections import Refusal
from .workbook import workbook


def report(system: System, path: files.FilePath, time: float | str | None = None) -> None:
    """Write the verdict, diagram, blocks, formula, cut sets, importance, curves and assumptions as one HTML file.

    Args:
        system: The system to ask about.
        path: The file. If it ends in .xlsx, it is a workbook with the blocks' data and live formulas instead.
        time: The mission time, such as 1000 or "5y"; by default the model's own.

    Examples:
        >>> cooling = rbd.series(rbd.parallel({"a": 0.9, "b": 0.9}), {"valve": 0.95})
        >>> rbd.report(cooling, "cooling.html")
    """
    from jinja2 import Environment, PackageLoader, StrictUndefined

    model = model_of(system)
    form = files.ending(path, ("html", "htm", "xlsx"))
    files.refuse_overwrite(path, *model.inputs)
    if form == "xlsx":
        with blaming(model.file):
            files.write_file(path, workbook(evaluator_of(system), time), *model.inputs)
        return
    templates = Environment(loader=PackageLoader(__package__, ""), autoescape=True, undefined=StrictUndefined)
    templates.filters |= {"visible": visible, "sentence": sentence}
    templates.tests["refused"] = lambda section: isinstance(section, Refusal)
    with blaming(model.file):
        page = templates.get_template("report.html").render(Review(system, time).contents()._asdict())
    files.write_file(path, page, *model.inputs)
