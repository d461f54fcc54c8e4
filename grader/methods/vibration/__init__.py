"""Mass matrices, frequencies and modes, for any structure."""
