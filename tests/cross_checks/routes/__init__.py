"""Every route to a figure must agree with solving the edited file, or refuse by name.

| To add | Add one entry to |
| --- | --- |
| A block attribute | A table in `block_data.py`; `test_generator.py` fails until it is drawn |
| A way to connect blocks | `STAGES` in `generator.py` |
| Something of a mission in phases | `draw_mission` in `generator.py` |
| A measure | `MEASURES` in `measures.py` |
| A route | A test that hands each of its figures to the `ledger` fixture |

`RBD_ROUTE_SEEDS=500` runs the first 500 models, and `RBD_ROUTE_SEEDS=17:18` runs model 17 alone.
"""
