"""Finding the simplest changes under which a student's answers follow."""
