"""What became of every page that was given, and of every page that was expected."""

from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from grader.errors import counted, listed
from grader.notices import Effect, Notice
from grader.workflows.scan.repeats import is_same_paper
from grader.workflows.store.answer_sheets import AnswerSheets
from grader.workflows.store.issued import Issued
from grader.workflows.store.scans import StoredPage

Status = Literal["read", "duplicate", "unreadable", "unknown", "missing"]
REMARK = "Something is written at its head or foot, so a person must check whose it is and what counts."
_ONE_BIT = "It is a 1-bit or JBIG2 scan, so a person must confirm every box."


class Account(NamedTuple):
    """One row of pages.csv."""

    file: str
    page: int | None  # in the file
    student_id: str
    sheet_page: int | None
    status: Status
    note: str


def accounted(
    pages: Iterable[StoredPage], sheets: AnswerSheets
) -> Iterator[tuple[StoredPage, Account, bool]]:
    """Yield each page with its account, and whether it only repeats the ink of an earlier one."""
    earlier: dict[tuple[str, int], list[StoredPage]] = {}
    for page in pages:
        content = page.content
        sheet = sheets.by_code.get(content.code.sheet) if content.code else None
        number = content.code.page if content.code and sheet else None
        student_id = sheet.id if sheet and sheet.is_personal else ""
        status: Status = "unreadable" if content.is_damaged else "unknown"
        note = content.fault
        original = None
        if sheet and number and content.readings:
            alike = earlier.setdefault((sheet.code, number), [])
            original = next((other for other in alike if is_same_paper(page, other)), None)
            if original and sheet.paper and not sheet.is_personal:
                # Many students have copies of a version's sheet, and none of theirs may be dropped.
                status, note = "duplicate", f"It looks like {original.place}. A person must say whose it is."
                original = None
            elif original:
                status, note = "duplicate", f"It is the same paper as {original.place}."
            elif not sheet.is_personal:
                note = f"It is a page of {sheet.title}. A person must say whose it is."
            elif alike:
                status, note = (
                    "duplicate",
                    f"It has the code of {alike[0].place}, but may have other writing.",
                )
            else:
                status = "read"
                note = " ".join([_ONE_BIT] * content.is_one_bit + [REMARK] * content.has_remark)
            alike.append(page)
        yield page, Account(page.file, page.number, student_id, number, status, note), original is not None


def with_missing(accounts: list[Account], issued: Issued, sheets: AnswerSheets) -> list[Account]:
    """Add a row for each page of a student's own sheet that has not been read."""
    read = {(account.student_id, account.sheet_page) for account in accounts if account.status == "read"}
    present = {student_id for student_id, _ in read}
    missing = []
    for owner in issued.without_withdrawn().owners:
        sheet = sheets.by_paper[owner.id]
        note = "" if owner.id in present else "No page of this student has been read."
        missing += [
            Account("", None, owner.id, number, "missing", note)
            for number in range(1, len(sheet.pages) + 1)
            if sheet.is_personal and (owner.id, number) not in read
        ]
    return accounts + missing


def notices_of(accounts: list[Account]) -> Iterator[Notice]:
    """Name the pages that need a person, with those of one kind together."""
    present = {account.student_id for account in accounts if account.status == "read"}
    by_reason: dict[str, list[str]] = {}
    for account in accounts:
        place = f"{account.file} page {account.page}"
        if account.status == "missing" and account.student_id in present:
            by_reason.setdefault("Missing", []).append(f"{account.student_id} page {account.sheet_page}")
        elif account.status in ("unreadable", "unknown", "duplicate"):
            by_reason.setdefault(account.status.capitalize(), []).append(place)
    for reason, places in by_reason.items():
        sentence = f"{reason}, {counted(len(places), 'page')}: {listed(places, 8)}. See pages.csv."
        yield Notice(sentence, f"pages {reason}", Effect.MAY_MOVE_MARKS)
    absent = dict.fromkeys(
        account.student_id
        for account in accounts
        if account.status == "missing" and account.student_id not in present
    )
    if absent:
        sentence = f"No page has been read for {counted(len(absent), 'student')}: {listed(absent, 20)}."
        yield Notice(sentence, "pages absent", Effect.MAY_MOVE_MARKS)
