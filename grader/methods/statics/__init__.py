"""Solving K u = F with held freedoms, and the reactions."""
