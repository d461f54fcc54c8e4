"""Problem and exam files, and the variants drawn from them."""
