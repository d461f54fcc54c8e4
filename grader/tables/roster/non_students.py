"""The rows of a roster that are not students: staff, footers and the platforms' test accounts."""

import re
from collections.abc import Mapping, Sequence

from grader.errors import shortened
from grader.tables.headings import KEY_KINDS, simplified

_STAFF_ROLE = re.compile(
    r"\b(?:g?ta|staff|admin\w*|manager|designer|observer|grader|reader|marker|guest)\b|teach|instruct|lecturer"
    r"|tutor|prof|assistant|do[zc]ent|trainer|lehr|enseignant|tuteur|insegnante|leraar|prowadz|nauczyciel",
    re.I,
)
_STUDENT_ROLE = re.compile(r"stud|tudiant|alumn|aluno|learner|teilnehm", re.I)
_TALLY = (  # Total: 25, or Page 1 of 2
    r"(?:(?:grand )?(?:totals?|totale|totaal|anzahl|итого|всего)(?: [^\W\d]+){0,3}"
    r"|sum|summe|suma|razem|count|gesamt|average|mean|page|seite"
    r"|(?:total |number of |no\.? of )?(?:students|records|rows|enrolled))\b[\W\d]*(?:of \d+|students)?"
)
_HEAD_COUNT = r"\d+ (?:students?|records?|rows?|participants?|studierende|étudiants|estudiantes|alumnos)\b.*"
_PRINTING_NOTE = r"(?:printed|generated|exported|downloaded|end of|report date)\b.*"
_LABELLED_NUMBER = r"[^\W\d][^:]{1,30}: .*\d.*"
_FOOTER = re.compile("|".join([_TALLY, _HEAD_COUNT, _PRINTING_NOTE, _LABELLED_NUMBER]), re.I)
_LETTER = re.compile(r"[^\W\d]")
# These are the logins of Canvas's test student and of Blackboard's preview user.
_TEST_LOGIN = re.compile(r"[0-9a-f]{40}|.*_previewuser")


def describe_non_student(cells: Sequence[str], by_kind: Mapping[str, str], is_from_canvas: bool) -> str:
    """Say what a row is, in words that follow "is". The result is empty if the row is a student."""
    role = by_kind.get("role", "")
    if _STAFF_ROLE.search(role) and not _STUDENT_ROLE.search(role):
        return f"staff ({shortened(role, 30)})"
    keys = [by_kind[kind] for kind in KEY_KINDS if by_kind.get(kind)]
    # Under its headings, Canvas has rows without ids, such as "Points Possible".
    is_canvas_heading = is_from_canvas and not keys
    is_test_account = _TEST_LOGIN.fullmatch(by_kind.get("login", ""))
    if is_canvas_heading or is_test_account or _is_footer(cells, by_kind.get("student_id", ""), keys):
        return "not a student"
    return ""


def _is_footer(cells: Sequence[str], student_id: str, keys: Sequence[str]) -> bool:
    is_only_punctuation = not any(map(simplified, cells))
    if is_only_punctuation or (" " in student_id and _FOOTER.fullmatch(student_id)):
        return True
    phrases = [cell for cell in cells if _LETTER.search(cell)]
    if len(phrases) != 1:
        return False
    [phrase] = phrases
    # A student may be called Page, but then has an id beside the name.
    has_id_beside = bool(keys) and phrase not in keys
    if not has_id_beside and _FOOTER.fullmatch(phrase):
        return True
    is_label_and_value = phrase.endswith(":") and sum(map(bool, cells)) <= 2
    return is_label_and_value
