"""The sheet of boxes on which a student writes with a pen."""
