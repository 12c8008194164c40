"""Text, tables and formulas, and how each is written as plain text, Markdown, LaTeX and HTML.

Start with `document.py`, which defines the parts of a document in no particular notation. `render.py` writes those
parts in each notation, and `escapes.py` keeps users' text from acting as markup there. `numbers.py` and `formulas.py`
print numbers and sympy expressions. `result.py` holds the base class of the results that commands return.
"""
