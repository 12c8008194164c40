"""Read and write models as JSON.

`text.py` turns text into Python's lists and dictionaries, and `reader.py` turns those into a description. `writer.py`
goes the other way.
"""
