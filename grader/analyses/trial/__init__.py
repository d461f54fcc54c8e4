"""Weighted residuals and the Rayleigh-Ritz method, which both start from a trial function."""
