"""Numbering the freedoms of a mesh, and assembling its elements."""
