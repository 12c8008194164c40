"""`rbd report`: one self-contained HTML file for a design review."""

from ..base.errors import blaming, visible
from ..formats import files
from ..markup.result import sentence
from ..system import System, model_of
from .review import Review
from .sections import Refusal


def report(system: System, path: files.FilePath, time: float | str | None = None) -> None:
    """Write the verdict, diagram, blocks, formula, cut sets, importance, curves and assumptions as one HTML file.

    Args:
        system: The system to ask about.
        path: The file.
        time: The mission time, such as 1000 or "5y"; by default the model's own.

    Example:
        >>> cooling = rbd.series(rbd.parallel({"a": 0.9, "b": 0.9}), {"valve": 0.95})
        >>> rbd.report(cooling, "cooling.html")
    """
    from jinja2 import Environment, PackageLoader, StrictUndefined

    model = model_of(system)
    files.ending(path, ("html", "htm"))
    files.refuse_overwrite(path, *model.inputs)
    templates = Environment(loader=PackageLoader(__package__, ""), autoescape=True, undefined=StrictUndefined)
    templates.filters |= {"visible": visible, "sentence": sentence}
    templates.tests["refused"] = lambda section: isinstance(section, Refusal)
    with blaming(model.file):
        page = templates.get_template("report.html").render(Review(system, time).contents()._asdict())
    files.write_file(path, page, *model.inputs)
