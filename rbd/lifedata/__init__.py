"""Failure records, their life table and fitted laws. They have nothing to do with diagrams."""
