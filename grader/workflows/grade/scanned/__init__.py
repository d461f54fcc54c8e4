"""Grading scanned answer sheets, in which no mark is lost on a machine's reading."""
