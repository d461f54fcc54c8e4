"""Solids and scalar fields in a plane."""
