"""Bars, shafts, conduction and general equations, which all solve one equation along a line."""
