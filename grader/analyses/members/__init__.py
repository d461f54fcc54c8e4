"""Trusses, beams and frames."""
