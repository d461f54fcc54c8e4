"""Parts of figures that several families draw."""
