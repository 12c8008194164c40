"""Analyse failure records: read their table, make a life table, and fit lifetime laws. No diagram is involved.

Start with `data.py`, which runs three steps and returns the `FailureAnalysis` of `result.py`.

- Understand the table. `source.py` finds its header. `layouts.py` decides what a row stands for and which role each
  column has, with `chooser.py`, `columns.py`, `history_columns.py`, `outage_columns.py` and `leftovers.py`.
- Read its rows. `fields.py` reads single cells. `records.py` and `tallies.py` read lives, `histories.py` and
  `outages.py` read repaired units, and `exposure.py` reads total times by group.
- Do the statistics. `sample.py` holds the lives, `survival.py` and `table.py` estimate R without a law,
  `likelihood.py` and `fits.py` fit the laws, and `trend.py` tests whether repaired units fail more often as they age.
"""
