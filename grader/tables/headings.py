"""What the columns of rosters and responses are called, on each platform."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from functools import lru_cache

from grader.errors import listed

# Earlier headings are preferred where a table has several of a kind.
_HEADINGS = {
    "student_id": """student_id, SIS User ID, sis_id, ID number, OrgDefinedId, Student number, Student no,
        Student ID number, Your student ID, Your student number, Matriculation number, Matrikelnummer,
        Roll number, Roll no, Register number, Registration number, Candidate number, ID2""",
    "id": "ID",
    "login": "Username, SIS Login ID, Login",
    "email": "Email, Email address, Mail, Adresse de messagerie, E-Mail-Adresse",
    "name": "name, Student, Full name, Student name, Nom, Name2",
    "first": "First name, Given name, Vorname, Prénom",
    "last": "Last name, Surname, Family name, Nachname, Nom de famille",
    "section": "Section",
    "time": """Timestamp, Completion time, Completed, Submitted, Submitted at, time, Date, Heure de fin,
        Marca temporal, Horodateur, Zeitstempel, Carimbo de data/hora, Informazioni cronologiche,
        Sygnatura czasowa, Marcaj de timp""",
    "started": "Start time, Started, Started on, Heure de début",
    "status": "Status, State",
    "version": "version, Paper version",
    "question": "question",
    "part": "part",
    "answer": "answer",
    "marks": "marks, mark",
    "reason": "reason",
}
KINDS = tuple(_HEADINGS)
_BOOKKEEPING = re.compile(
    r".*\[(score|feedback)\]|(points|feedback) - .*|grade/.*|(question|right answer) \d+"
    r"|(total )?(score|points)|quiz feedback"
    r"|grade posted time|last modified time|duration|time taken|groups|department|institution|attempt|"
    r"end-of-line indicator",
    re.I,
)


@lru_cache(4096)
def simplified(text: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", text[:200].casefold()))


_KNOWN = {
    simplified(heading): (kind, rank)
    for kind, text in _HEADINGS.items()
    for rank, heading in enumerate(text.split(","))
}


def is_bookkeeping(heading: str) -> bool:
    return _BOOKKEEPING.fullmatch(heading) is not None


def kind_of(heading: str, named: Mapping[str, str]) -> tuple[str, int] | None:
    """`named` has the exam file's own headings, which come before ours."""
    own = next((kind for kind, text in named.items() if simplified(text) == simplified(heading)), None)
    return (own, -1) if own else _KNOWN.get(simplified(heading))


def locate(headings: Sequence[str], named: Mapping[str, str]) -> dict[str, int]:
    """The column of each kind. A bare `ID` may be Canvas's own number, or that of a form's response."""
    found = sorted(
        (kind[1], kind[0], index)
        for index, heading in enumerate(headings)
        if (kind := kind_of(heading, named))
    )
    places = {kind: index for _, kind, index in reversed(found)}
    if "id" in places:
        index = places.pop("id")
        if "section" in places and ("time" in places or simplified(headings[0]) in ("student", "lastname")):
            places["canvas_id"] = index
        elif "started" in places and index == 0:
            places["response_number"] = index
        else:
            places.setdefault("student_id", index)
    return places


def no_id_column(headings: Sequence[str]) -> str:
    names = {simplified(heading): heading for heading in headings if heading}
    close = get_close_matches("studentid", names, n=1)
    hint = f" Is it '{names[close[0]]}'?" if close else ""
    return (
        "no column of student ids was found among the headings "
        f"({listed(each[:40] for each in names.values()) or 'none'}).{hint} "
        'Head it student_id, or name it in the exam file: [columns] student_id = "its heading".'
    )
