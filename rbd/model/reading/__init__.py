"""The steps from a description to a checked model. Start with `build.py`."""
