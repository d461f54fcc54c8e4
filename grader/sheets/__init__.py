"""Papers, solutions, feedback and reports, and their LaTeX, Typst and HTML forms."""
