"""Read and write models in Graphviz's DOT language.

Reading has three layers: `tokens.py` splits the text, `cursor.py` reads names and attribute lists, and `reader.py`
reads statements into a description, with the help of `scopes.py`. Start at `reader.read_dot` and `writer.write_dot`.
"""
