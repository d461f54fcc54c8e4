"""Finite element numerics on plain arrays. The first axis of every array is the variant."""
