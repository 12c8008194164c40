"""Treat a core with repeated blocks or votes as a formula: simplify it, and split off its independent modules."""
