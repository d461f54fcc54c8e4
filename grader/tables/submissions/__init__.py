"""Reading answers from long and wide tables. Every row and column is used, or listed with its reason."""

from grader.tables.submissions.key_tables import left_out_as_key
from grader.tables.submissions.reader import SubmissionReader
from grader.tables.submissions.records import Attempt, Origin, marks_used

__all__ = ["Attempt", "Origin", "SubmissionReader", "left_out_as_key", "marks_used"]
