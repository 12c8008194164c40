"""Read and write models in every format, and read the tables that give them data.

Each reader turns its format into a `Description`: nodes, edges and attributes as they were written, not yet checked.
Start with `models.py`, which tells the formats apart and calls the right reader.

- `dot`, `json` and `mermaid.py` hold block diagrams, `openpsa` holds fault trees, and `topology` holds networks.
- `tables` reads CSV files and workbooks.
- `files.py` reads and writes bytes and text, `xml.py` parses XML, and `includes.py` finds the files of subdiagrams.
- `unread.py` names the formats that rbd does not read.
"""
