"""A workbook with several sheets, any of which could belong to another exam."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

from grader.errors import GraderError, listed
from grader.notices import Effect, Notice
from grader.tables.sources import Source

_WORDS_BEFORE_A_SECTION = ("", "section ", "group ")


def titled(sheets: Sequence[Source], title: str) -> list[Source]:
    """Return the sheet that has this title, if there is one. A workbook does not tell capitals apart."""
    return [sheet for sheet in sheets if sheet.workbook and _plain(sheet.title) == _plain(title)]


def refuse_rivals(sheets: Sequence[Source], title: str, sections: Collection[str]) -> None:
    """Refuse to choose among one workbook's sheets of marks, unless each is for a section of the class."""
    names = {_plain(word + section) for section in sections if section for word in _WORDS_BEFORE_A_SECTION}
    if len(sheets) > 1 and not all(_plain(sheet.title) in names for sheet in sheets):
        raise GraderError(
            f"{sheets[0].workbook}: the sheets {_titles(sheets)} could each hold this exam's marks. Name the "
            f"right one '{title}', or hide the others. To use several, give each as a file of its own."
        )


def note_sheets_read_together(sources: Iterable[Source], notices: list[str]) -> None:
    by_workbook = defaultdict(list)
    for source in sources:
        by_workbook[source.workbook].append(source)
    for workbook, sheets in by_workbook.items():
        if workbook and len(sheets) > 1:
            sentence = (
                f"{workbook}: the sheets {_titles(sheets)} were all taken to be for this exam. "
                "If one is not, take it out of the workbook and regrade."
            )
            notices.append(Notice(sentence, "several-sheets", Effect.MAY_MOVE_MARKS))


def _titles(sheets: Sequence[Source]) -> str:
    return listed(f"'{sheet.title}'" for sheet in sheets)


def _plain(title: str) -> str:
    return " ".join(title.casefold().split())
