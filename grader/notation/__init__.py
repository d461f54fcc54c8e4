"""What a sheet is made of, before any output format is chosen."""
