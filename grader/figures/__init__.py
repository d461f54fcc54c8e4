"""Drawings of models and plots of results."""
