"""Dimensions, the spellings of units, and consistent systems of them."""
