"""Rosters, submissions, overrides and gradebooks."""
