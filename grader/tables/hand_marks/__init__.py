"""Reading hand marks, from a list with a row for each mark or a sheet with a row for each student."""

from grader.tables.hand_marks.reader import OverridesReader
from grader.tables.hand_marks.targets import Targets

__all__ = ["OverridesReader", "Targets"]
