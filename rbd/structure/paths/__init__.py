"""The textbook method: find the minimal path sets, then apply inclusion-exclusion to them.

Read `minimal_paths.py` first, and then `inclusion_exclusion.py`. The work grows exponentially with the number of paths,
so the method serves small cores (pieces that series and parallel rules cannot reduce), and as a check on the other
methods.
"""
