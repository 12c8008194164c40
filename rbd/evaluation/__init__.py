"""A model's laws joined to its structure: the state of every block, and of the system, at any time."""
