"""Answers in symbols: formulas, worked derivations and generated code.

Start with `closed_forms.py`, which folds a structure into a formula with the help of `expressions.py` and `symbols.py`.

- `mission_forms.py` does so for a mission in phases, and `expansion.py` multiplies either kind of formula out.
- `exact_mttf.py` and `repair_formulas.py` give formulas in the rates of failure and repair.
- `derivation.py` writes the steps of `rbd explain`, with `path_steps.py`, `law_steps.py` and `math_text.py`.
  `step_formulas.py` chooses its formulas, `working.py` and `figures.py` find its numbers, and `notebook.py` shows it.
- `pfd_formulas.py` has the simplified formulas of IEC 61508-6, with `voted_groups.py` and `arithmetic.py`.
- `source_code.py` writes a formula as Python or C, with `code_printers.py`, `code_routines.py` and `precise_laws.py`.

sympy is slow to import, so a module that other packages import takes it only inside the functions that need it.
"""
