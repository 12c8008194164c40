"""Draw a mission in phases. Start at `pictures.py`; `stacking.py` sets several pictures one under another."""
