"""`rbd explain`: show the solution step by step.

`symbolic/derivation.py` writes the steps to a reliability, and `pfd_derivation/` those to a PFDavg.
"""

from dataclasses import dataclass, field
from typing import Any

from ..base.errors import InputError, blaming
from ..markup.document import Heading, Paragraph, Part
from ..markup.render import as_latex, as_markdown
from ..markup.result import Result
from ..measures.pfd import PFD
from ..structure.core_gates import AUTO
from ..symbolic.derivation import Derivation
from ..symbolic.notebook import notebook_markdown, show
from ..system import System, evaluator_of

_POINTER_TO_PFD = (
    "This model has proof tests, which the reliability below IGNORES. For the derivation of its PFDavg, use "
    "'rbd explain --pfd', or pfd=True in Python."
)


@dataclass(frozen=True)
class Explanation(Result):
    """The worked derivation that `explain` returns. `str()` gives it as plain text, and a notebook typesets it.

    Examples:
        >>> pumps = rbd.parallel({"a": 0.9, "b": 0.9})
        >>> str(rbd.explain(pumps)).splitlines()[0]
        'Reliability of the system'
    """

    _document: tuple[Part, ...] = field(repr=False)
    _markdown_spellings: tuple[tuple[str, str], ...] = field(repr=False)

    def _repr_parts_(self) -> list[Part]:
        return list(self._document)

    def _repr_markdown_(self) -> str:
        return notebook_markdown(self._document, dict(self._markdown_spellings))

    def _ipython_display_(self) -> None:
        show(self._repr_markdown_(), str(self))

    def markdown(self) -> str:
        """Return the derivation in Markdown.

        Returns:
            Markdown text, with its mathematics between dollar signs.

        Examples:
            >>> rbd.explain(rbd.series("a", "b")).markdown().splitlines()[0]
            '# Reliability of the system'
        """
        return as_markdown(self._document, dict(self._markdown_spellings))

    def latex(self) -> str:
        """Return the derivation in LaTeX.

        Returns:
            The source of a whole LaTeX document.

        Examples:
            >>> print(rbd.explain(rbd.series("a", "b")).latex().splitlines()[0])
            \\documentclass{article}
        """
        return as_latex(self._document)

    def pdf(self) -> bytes:
        """Return the derivation as typeset pages. This needs neither LaTeX nor a browser.

        Returns:
            The content of a PDF file.

        Examples:
            >>> rbd.explain(rbd.series("a", "b")).pdf()[:4]
            b'%PDF'
        """
        from ..markup.typeset import parts_pdf

        title = next((part.text for part in self._document if isinstance(part, Heading)), None)
        return parts_pdf(self._document, title=title)

    def to_dict(self) -> dict[str, Any]:
        return {"text": str(self), "markdown": self.markdown(), "latex": self.latex()}


def explain(system: System, time: float | str | None = None, *, method: str = AUTO, pfd: bool = False) -> Explanation:
    """Show each step of the solution, with its formula. If the blocks have data, their numbers are put in.

    Args:
        system: The system to analyse.
        time: The mission time, such as 1000 or "5y". By default it is the model's own. A PFDavg is averaged from new
            up to this time, or over the long run if there is none.
        method: How to solve the structure: "auto", "paths" (inclusion-exclusion on the whole diagram) or
            "decision-diagram".
        pfd: Derive the PFDavg in place of the reliability. Each subsystem's exact figure stands beside the simplified
            formula of IEC 61508-6, where one applies.

    Returns:
        The derivation, which prints as text.

    Examples:
        >>> pumps = rbd.parallel({"a": 0.9, "b": 0.9})
        >>> "Step 1: a parallel group" in str(rbd.explain(pumps))
        True
        >>> valve = rbd.series({"valve": {"lambda_du": 1e-6, "test_interval": "1y"}})
        >>> "PFD = lambda_D*t_CE = 1e-06*4380 = 0.00438" in str(rbd.explain(valve, pfd=True))
        True
    """
    if pfd:
        return _explain_pfd(system, time, method)
    evaluator = evaluator_of(system, method)
    evaluator.model.refuse_phases("a derivation", "'rbd solve' gives each phase, and 'rbd formula' the formula.")
    with blaming(evaluator.model.file):
        derivation = Derivation(evaluator, time)
        document = [*derivation.opening(), *derivation.all_steps(), *derivation.closing()]
    if any(block.tests for block in evaluator.model.blocks.values()):
        document.insert(1, Paragraph(_POINTER_TO_PFD))  # right under the title
    spellings = tuple(derivation.printer.markdown_spellings.items())
    return Explanation(_document=tuple(document), _markdown_spellings=spellings)


def _explain_pfd(system: System, time: float | str | None, method: str) -> Explanation:
    from .pfd import pfd
    from .pfd_derivation import pfd_derivation

    if method != AUTO:
        raise InputError("--method chooses the steps to a reliability, and has no use with --pfd", "Leave it out.")
    evaluator = evaluator_of(system)
    PFD.refuse_phases(evaluator.model)
    with blaming(evaluator.model.file):
        document = tuple(pfd_derivation(evaluator, pfd(system, time)))
    return Explanation(_document=document, _markdown_spellings=())
