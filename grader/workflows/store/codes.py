"""The short code that names one paper of one exam."""

import hashlib
import re
from collections.abc import Sequence

from grader.specs.exam import Exam
from grader.specs.question import Draws

# No vowels, so that no code is a word or a date, and nothing that passes for another character.
_LETTERS = "BCDFGHJKMNPQRTVWX"
_CHARACTERS = _LETTERS + "346789"


def paper_codes(exam: Exam, ids: Sequence[str], draws: Sequence[Draws], issued: Sequence[str]) -> list[str]:
    """Return the codes already `issued`, then one for each further id.

    The same paper, issued afresh, gets the same code.
    """
    asked = [
        (
            question.id,
            question.problem.file.analysis,
            question.problem.file.units,
            [part.name for part in question.parts],
        )
        for question in exam.questions
    ]
    start = hashlib.sha256(repr((exam.file.title, exam.file.course, asked)).encode(errors="replace"))
    if exam.file.sitting > 1:
        # Its values may be the same, as in a quiz, but its answers must never pass for another sitting's.
        start.update(f"sitting {exam.file.sitting}".encode())
    columns = [column[len(issued) :].tolist() for drawn in draws for column in drawn.columns.values()]
    codes = dict.fromkeys(issued)
    for row in zip(ids[len(issued) :], *columns, strict=True):
        digest = start.copy()
        digest.update(repr(row).encode(errors="replace"))
        while (code := _spelt(int.from_bytes(digest.digest()[:8]))) in codes:
            digest.update(b"again")
        codes[code] = None
    return list(codes)


def _spelt(number: int) -> str:
    text = ""
    for alphabet in (_LETTERS, *[_CHARACTERS] * 5):
        number, place = divmod(number, len(alphabet))
        text += alphabet[place]
    return f"{text[:3]}-{text[3:]}"


def as_code(typed: str) -> str:
    """Write a typed code as it is printed, whatever its case and punctuation."""
    bare = re.sub(r"[\W_]", "", typed.upper())
    return f"{bare[:3]}-{bare[3:]}"


def looks_like_code(typed: str) -> bool:
    return re.fullmatch(f"[{_LETTERS}][{_CHARACTERS}]{{2}}-[{_CHARACTERS}]{{3}}", as_code(typed)) is not None
