"""Typed text to numbers, matrices and formulas."""
