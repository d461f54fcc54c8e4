"""Files that were given for what they are not: the hand marks of another sitting, or marks as answers."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping

from grader.errors import GraderError, shortened
from grader.marking.results import MarkedClass
from grader.notices import Effect, Notice
from grader.tables.overrides import OverridesFile
from grader.tables.submissions import Attempt, Origin
from grader.workflows.store.codes import as_code, looks_like_code
from grader.workflows.store.issued import Issued

_LIKE_A_MARK = re.compile(r"\d{1,3}(?:[.,]\d{1,2})?")
_NO_MARK = re.compile(r"-*|abs(?:ent)?", re.I)


def refuse_marks_for_other_papers(issued: Issued, files: Iterable[OverridesFile], notices: list[str]) -> None:
    """Refuse a row whose paper code is not of this exam, and name any other `paper` that we do not know."""
    known = {as_code(name) for owner in issued.owners for name in (owner.code, owner.id)}
    for override in (override for file in files for override in file.overrides):
        if override.is_blank or not override.paper or as_code(override.paper) in known:
            continue
        paper = shortened(override.paper)
        if looks_like_code(override.paper):
            raise GraderError(
                f"{override.place}: it is for the paper {paper}, which was not issued in this exam or "
                "sitting. Give the marks of this one, or correct the code from codes.csv."
            )
        sentence = f"{override.place}: '{paper}' is no paper's code. Check that it is for this exam."
        summary = "Hand marks were used, although what they have under paper is no code of this exam"
        notices.append(Notice(sentence, "unknown-paper", Effect.MAY_MOVE_MARKS, summary, paper))


def note_marks_given_as_answers(
    attempts: Mapping[str, list[Attempt]], marked: MarkedClass, notices: list[str]
) -> None:
    """Name each table whose answers could all be marks, and are mostly not right. `attempts` are by id."""
    are_right: dict[Origin, list[bool]] = defaultdict(list)
    of_answers: set[Origin] = set()
    for row, student_id in enumerate(marked.ids):
        for attempt in attempts.get(student_id, ()):
            if attempt.feedback_key or attempt.origin.is_scanned:  # It is from a form or an answer sheet.
                of_answers.add(attempt.origin)
            if attempt.origin in of_answers:
                continue
            for slot, text in attempt.answers.items():
                part = marked.parts[slot]
                if _could_be_marks(text, part.out_of):
                    is_right = part.answers[row] == text and part.marks.verdict[row] == "correct"
                    are_right[attempt.origin].append(is_right)
                elif not _NO_MARK.fullmatch(text):
                    of_answers.add(attempt.origin)
    for origin, rights in are_right.items():
        if origin not in of_answers and 2 * sum(rights) < len(rights):
            sentence = (
                f"{origin.name}: it was read as students' answers, but it looks like marks. If it is, "
                "regrade with --forget for this file, and give it with --overrides."
            )
            notices.append(Notice(sentence, "marks-as-answers", Effect.MOVES_MARKS))


def _could_be_marks(text: str, maximum: float) -> bool:
    return _LIKE_A_MARK.fullmatch(text) is not None and float(text.replace(",", ".")) <= maximum
