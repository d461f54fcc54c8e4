"""A solution as a graph of steps, and its evaluation for a whole class."""
