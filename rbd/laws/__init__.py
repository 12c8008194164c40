"""Lifetime laws. They know nothing of systems."""
