"""The DOT language."""
