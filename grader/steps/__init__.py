"""The step graph, units and safe expressions."""
