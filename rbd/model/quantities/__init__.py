"""Numbers, units, laws and named parameters, read from the text that users write.

Start with `values.py`, which reads numbers, and holds the `Clock` that converts units of time. `by_kind.py` chooses the
reader for an attribute, and `block_laws.py` turns a block's data into a lifetime law. `parameters.py` puts the values
of named parameters into text, and `uncertain.py` reads those that have a distribution. `unit_conversion.py` rewrites a
block's data for a model with another time unit.
"""
