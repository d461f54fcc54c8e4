"""Who is in the class: reading a roster, comparing it with an earlier one, and naming students' files."""

from grader.tables.roster.file_names import file_stems
from grader.tables.roster.reading import WORKSHEET_ITEM, Roster, read_roster
from grader.tables.roster.recognising import recognised

__all__ = ["WORKSHEET_ITEM", "Roster", "file_stems", "read_roster", "recognised"]
