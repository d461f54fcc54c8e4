"""Bars and springs, which lie along a line or form a truss."""
