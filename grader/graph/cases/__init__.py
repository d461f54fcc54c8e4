"""Several cases of one problem, such as methods or meshes, joined into one graph."""
