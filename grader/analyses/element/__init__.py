"""Interpolation, mapping and integration in a single element."""
