"""Whose each scanned page is. A page that is in doubt waits for a person."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from grader.errors import joined
from grader.sheets.answer_sheet.sheet import AnswerSheet
from grader.tables.confirmations import NOTHING, WHICH, WHOSE, Confirmations
from grader.tables.people import Matcher, Unmatched
from grader.workflows.scan.accounting import REMARK, accounted
from grader.workflows.scan.repeats import is_same_paper
from grader.workflows.store.answer_sheets import AnswerSheets
from grader.workflows.store.scans import StoredPage

_MISSING = "missing "


@dataclass(eq=False)
class Claim:
    """A scanned page, and what is known of its place. With a student and no number, it is an extra page."""

    page: StoredPage
    sheet: AnswerSheet | None  # that its codes name
    number: int | None  # in that sheet
    student: int | None = None  # by their place among the matcher's
    doubt: str = ""  # why it waits for a person
    note: str = ""  # why it is not used, where that needs nobody


@dataclass
class PlacedSheet:
    """One student's pages."""

    student: int
    sheet: AnswerSheet  # of the paper that they answer
    pages: dict[int, StoredPage] = field(default_factory=dict)  # by number
    missing: list[int] = field(default_factory=list)  # and nobody has said that they were not handed in
    contested: list[int] = field(default_factory=list)


def missing_key(student_id: str, number: int) -> str:
    """Name a page that was not scanned, for a decision about it."""
    return f"{_MISSING}{student_id} {number}"


def is_missing_key(key: str) -> bool:
    return key.startswith(_MISSING)


@dataclass(frozen=True)
class Placer:
    sheets: AnswerSheets
    matcher: Matcher
    confirmations: Confirmations

    def place(self, pages: Iterable[StoredPage]) -> tuple[list[Claim], list[PlacedSheet]]:
        """Return what is known of each page, and the sheet of each student who has any."""
        claims = [
            self._claim(page, account.note, is_repeat)
            for page, account, is_repeat in accounted(pages, self.sheets)
        ]
        by_student: dict[int, list[Claim]] = defaultdict(list)
        for claim in claims:
            if claim.student is not None and claim.number is not None:
                by_student[claim.student].append(claim)
        placed = list(
            filter(None, (self._sheet(student, own) for student, own in sorted(by_student.items())))
        )
        _settle_those_scanned_again(claims)
        return claims, placed

    def _claim(self, page: StoredPage, note: str, is_repeat: bool) -> Claim:
        code = page.content.code
        sheet = self.sheets.by_code.get(code.sheet) if code else None
        claim = Claim(page, sheet, code.page if code and sheet else None)
        ruling = self.confirmations.ruling(page.key, WHOSE)
        if len(ruling.texts) > 1:
            claim.doubt = f"People disagree on whose it is: {joined(ruling.texts, 'or')}."
        elif ruling.text == NOTHING:
            claim.note = "A person set it aside."
        elif ruling.text:
            self._give(claim, ruling.text)
        elif sheet and sheet.is_personal and page.content.readings:
            self._give(claim, sheet.id)
            if page.content.has_remark:
                claim.doubt = REMARK
        elif is_repeat or page.content.looks_blank:
            claim.note = note
        else:
            claim.doubt = note
        return claim

    def _give(self, claim: Claim, student_id: str) -> None:
        try:
            claim.student = self.matcher.find({"student_id": student_id}, claim.page.place)
        except Unmatched as reason:
            claim.doubt = str(reason)
        if claim.sheet is None:
            which = self.confirmations.ruling(claim.page.key, WHICH).text or ""
            claim.number = int(which) if which.isdecimal() and len(which) < 5 else None
            claim.note = "" if claim.number else "It is kept as an extra page."

    def _sheet(self, student: int, claims: Sequence[Claim]) -> PlacedSheet | None:
        student_id = self.matcher.students[student].id
        papers = list(dict.fromkeys(self._papers(student_id, claims)))
        if not papers:
            for claim in claims:
                claim.doubt = (
                    f"No page shows which version {student_id} sat. Scan it again, or type the answers."
                )
            return None
        placed = PlacedSheet(student, self.sheets.by_paper[papers[0]])
        numbers = range(1, len(placed.sheet.pages) + 1)
        if papers[1:]:
            for claim in claims:
                claim.doubt = (
                    f"{student_id} has pages of several papers: {joined(papers)}. Keep those of one."
                )
            placed.contested = list(numbers)
            return placed
        for claim in claims:
            if claim.number not in numbers or (claim.sheet and claim.sheet.blanks != placed.sheet.blanks):
                claim.doubt = (
                    f"The sheet of {student_id} has no such page. Type its answers in a file instead."
                )
        for number in numbers:
            rivals = [claim for claim in claims if claim.number == number]
            if any(claim.doubt for claim in rivals):
                placed.contested.append(number)
            else:
                self._fill(placed, number, self._without_repeats(rivals))
        return placed

    def _papers(self, student_id: str, claims: Sequence[Claim]) -> Iterator[str]:
        """Yield the papers that a student's pages name. A page that names none is for their own."""
        named = [claim.sheet.paper for claim in claims if claim.sheet and claim.sheet.paper]
        yield from named
        if not named and student_id in self.sheets.by_paper and self.sheets.by_paper[student_id].is_personal:
            yield student_id

    def _without_repeats(self, claims: list[Claim]) -> list[Claim]:
        """Of several scans of one piece of paper keep the first, or a grey one in place of a 1-bit one."""

        def is_poor(claim: Claim) -> bool:
            page = claim.page
            is_begun = any(
                self.confirmations.ruling(page.key, label).texts for label in page.content.readings
            )
            return page.content.is_one_bit and not is_begun

        kept: list[Claim] = []
        for claim in sorted(claims, key=is_poor):
            same = next((other for other in kept if is_same_paper(claim.page, other.page)), None)
            if same:
                claim.note = f"It is the same paper as {same.page.place}, which was used."
            else:
                kept.append(claim)
        return kept

    def _fill(self, placed: PlacedSheet, number: int, rivals: Sequence[Claim]) -> None:
        student_id = self.matcher.students[placed.student].id
        if len(rivals) == 1:
            placed.pages[number] = rivals[0].page
        elif rivals:
            placed.contested.append(number)
            for claim in rivals:
                claim.doubt = (
                    f"{len(rivals)} pages, whose writing may differ, are page {number} of {student_id}. "
                    "Keep one, and set any other aside or give it to its writer."
                )
        elif self.confirmations.ruling(missing_key(student_id, number), WHOSE).text != NOTHING:
            placed.missing.append(number)


def _settle_those_scanned_again(claims: Sequence[Claim]) -> None:
    """A student's page that could not be lined up needs nobody once another scan of it could be."""
    read = {claim.page.content.code: claim.page for claim in claims if claim.page.content.readings}
    for claim in claims:
        content = claim.page.content
        is_own = claim.sheet is not None and claim.sheet.is_personal
        if is_own and claim.doubt == content.fault and content.is_damaged and content.code in read:
            claim.doubt = ""
            claim.note = f"It could not be lined up, but {read[content.code].place} has the same code."
