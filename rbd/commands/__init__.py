"""The questions that can be asked of a system, such as `solve`, `life` and `importance`.

Each file holds the public function of one command, and usually the frozen result that it returns. A result's public
fields are its JSON keys. Its `_repr_parts_` gives the tables and paragraphs that are printed, and its private fields
serve only those. The mathematics is in the layers below. Start with `solve.py`.
"""
