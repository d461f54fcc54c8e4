"""Comparison, follow-through, diagnosis, vetting and statistics."""
