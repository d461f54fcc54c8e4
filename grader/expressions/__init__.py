"""The language in which an author writes values, formulas, constraints and equations."""
