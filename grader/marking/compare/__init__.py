"""Comparing answers with the key, before anything is explained."""
