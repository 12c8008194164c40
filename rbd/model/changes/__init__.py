"""The one way to change a model: edit its description as its author would, and build it again."""
