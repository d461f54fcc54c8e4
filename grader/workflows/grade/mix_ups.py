"""Files that were given for what they are not, such as the hand marks of another sitting."""

from collections.abc import Iterable

from grader.errors import GraderError, shortened
from grader.notices import Effect, Notice
from grader.tables.overrides import OverridesFile
from grader.workflows.store.codes import as_code, looks_like_code
from grader.workflows.store.issued import Issued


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
