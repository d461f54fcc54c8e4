"""The `[model]` table of a problem file, for each analysis."""
