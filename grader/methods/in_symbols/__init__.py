"""The direct stiffness method in symbols. Each result is checked against the same step in numbers."""
