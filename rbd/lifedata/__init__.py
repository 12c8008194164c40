"""Analyse failure records: read their table, make a life table, and fit lifetime laws. No diagram is involved.

Start with `data.py`, which runs three steps and returns the `FailureAnalysis` of `result.py`.

- Understand the table. `source.py` finds its header. `layouts.py` decides what a row stands for and which role each
  column has, with `columns.py`, `history_columns.py` and `outage_columns.py`, which share `chooser.py` and
  `unit_ids.py`. `leftovers.py` then checks the columns that got no role.
- Read its rows. `fields.py` reads single cells. `records.py` and `tallies.py` read lives, `histories.py` and
  `outages.py` read repaired units, and `exposure.py` reads total times by group.
- Do the statistics. `sample.py` holds the lives, `survival.py` and `table.py` estimate the reliability without a
  law, `likelihood.py` and `fits.py` fit the laws, and `trend.py` tests whether repaired units fail more often with age.
"""
