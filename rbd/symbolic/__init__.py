"""Answers in symbols: formulas, worked derivations and generated code."""
