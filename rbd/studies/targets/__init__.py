"""Find the value that meets a target. `search.py` is the way in; it picks `amounts.py` or `counts.py`."""
