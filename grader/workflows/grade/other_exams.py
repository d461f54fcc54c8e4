"""Hand marks that may be those of another exam or sitting, going by what their file calls itself."""

import re
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path, PurePath

from grader.errors import GraderError, shortened
from grader.notices import Effect, Notice
from grader.tables.overrides import ExamStamp, OverridesFile
from grader.workflows.store.codes import looks_like_code
from grader.workflows.store.issued import titles_beside

_SITTING = re.compile(r"(?<![a-z])sitting[ _-]?(?P<number>\d{1,2})(?!\d)", re.I)
_WORD = re.compile(r"\d+|[^\W\d_]+")
_WORDS_FOR_MARKS = frozenset({"marks", "grades", "scores", "results", "overrides", "hand", "sheet"})
# A spreadsheet's own name for a first sheet, in the languages that are most often met.
_DEFAULT_TAB = re.compile(
    r"(sheet|tabelle|feuille?|hoja|foglio|planilha|folha|blad|ark|лист|工作表) ?\d*", re.I
)


def check_exam_of_hand_marks(
    files: Iterable[OverridesFile],
    exam: ExamStamp,
    issued: Path,
    sections: Collection[str],
    notices: list[str],
) -> None:
    """Refuse a marks sheet that names another exam or sitting, and name any file of which we cannot tell."""
    in_doubt = [file for file in files if not _has_codes(file)]
    if not in_doubt:
        return
    others = [title for title in sorted(titles_beside(issued)) if _words(title) != _words(exam.title)]
    for file in in_doubt:
        labels = [file.tab, *file.titles, PurePath(file.path).stem]
        foreign = [label for label in labels if _names_another(label, exam, others)]
        # A workbook has a sheet for each sitting, and the one with the bare title is the first's.
        if exam.sitting > 1 and _words(file.tab) == _words(exam.title) and not _SITTING.search(file.tab):
            foreign.append(file.tab)
        if foreign and file.is_marks_sheet:
            raise GraderError(
                f"{file.path}: '{shortened(foreign[0])}' names another exam or sitting, and this is "
                f"'{exam.title_with_sitting}'. If these marks are for this one, correct that name."
            )
        if doubt := _doubt(file, labels, foreign, exam, sections):
            advice = (
                f"used for '{exam.title_with_sitting}'. Check that they are not another exam's or sitting's"
            )
            sentence = f"{file.path}: {doubt}, and its hand marks were {advice}."
            summary = f"These files have hand marks without a paper code, which were {advice}"
            notices.append(Notice(sentence, "unknown-exam", Effect.MAY_MOVE_MARKS, summary, file.path))


def _has_codes(file: OverridesFile) -> bool:
    """Say whether every mark has its exam's or its paper's code. Wrong codes are refused elsewhere."""
    return file.is_stamped or all(looks_like_code(row.paper) for row in file.overrides if not row.is_blank)


def _words(label: str) -> list[str]:
    """Return the words that may name an exam, so that `Midterm marks (sitting 2)` gives only `midterm`."""
    words = _WORD.findall(_SITTING.sub(" ", label).casefold())
    return [word for word in words if word not in _WORDS_FOR_MARKS]


def _names_another(label: str, exam: ExamStamp, other_titles: Sequence[str]) -> bool:
    sitting = _SITTING.search(label.replace(exam.title, ""))
    if sitting and int(sitting["number"]) != exam.sitting:
        return True
    return bool(_words(label)) and _words(label) in map(_words, other_titles)


def _doubt(
    file: OverridesFile,
    labels: Sequence[str],
    foreign: Sequence[str],
    exam: ExamStamp,
    sections: Collection[str],
) -> str:
    """Say why a file may not be for this exam, or return an empty text."""
    if foreign:
        return f"it is called '{shortened(foreign[0])}'"
    if exam.sitting > 1 and not any(map(_SITTING.search, labels)):
        return "it has no paper codes"
    own_words = {"section", "group", *_words(exam.title), *_words(" ".join(sections))}
    if not _DEFAULT_TAB.fullmatch(file.tab) and not own_words.issuperset(_words(file.tab)):
        return f"its sheet is called '{shortened(file.tab)}'"
    return ""
