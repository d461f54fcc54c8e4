"""Taking the folders of scans and the files of confirmations from among a run's inputs."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from grader.errors import counted, shortened
from grader.marking.results import ReviewItem
from grader.notices import Effect, Notice
from grader.tables.confirmations import (
    WHOSE,
    Confirmation,
    Confirmations,
    holds_confirmations,
    read_confirmations,
)
from grader.tables.people import Matcher
from grader.tables.slots import Slots
from grader.tables.submissions import Attempt, Origin
from grader.workflows.grade.folder import ResultsFolder
from grader.workflows.grade.scanned.answers import ScannedPart, parts_of
from grader.workflows.grade.scanned.placing import Claim, PlacedSheet, Placer, is_missing_key
from grader.workflows.store.answer_sheets import AnswerSheets
from grader.workflows.store.output import is_our_folder
from grader.workflows.store.scans import ScanFolder, is_scan_folder

CONFIRMED = "confirmed.csv"


@dataclass(frozen=True)
class ScannedScript:
    """One student's scanned work."""

    placed: PlacedSheet
    attempt: Attempt
    parts: dict[int, ScannedPart]  # by the index of the part in the exam


@dataclass(frozen=True)
class Scans:
    """All the scanned work of a class."""

    confirmations: Confirmations
    claims: list[Claim] = field(default_factory=list)
    scripts: dict[int, ScannedScript] = field(default_factory=dict)  # by the student's place in the matcher
    has_roster: bool = True

    def named_on_pages(self) -> set[str]:
        """Return the ids that are printed on the pages, and those that any page was ever given to."""
        printed = {claim.sheet.id for claim in self.claims if claim.sheet}
        keys = {claim.page.key for claim in self.claims}
        decisions = (each for each in self.confirmations.decisions if each.scanned_page in keys)
        return printed | {decision.text for decision in decisions if decision.label == WHOSE}

    def review(self, matcher: Matcher, withdrawn: Collection[str]) -> Iterator[ReviewItem]:
        """List the pages that wait for a person, and those that are missing."""
        for claim in self.claims:
            if claim.doubt:
                student_id = "" if claim.student is None else matcher.students[claim.student].id
                yield ReviewItem("scanned-page", claim.doubt, student_id, place=claim.page.place)
            elif claim.student is not None and claim.number is None:
                reason = "Nothing on it was marked. It is shown in accepted.html, under Pages."
                yield ReviewItem(
                    "extra-page", reason, matcher.students[claim.student].id, place=claim.page.place
                )
        for student, script in self.scripts.items():
            student_id = matcher.students[student].id
            for number in () if student_id in withdrawn else script.placed.missing:
                reason = (
                    f"Page {number} is missing. Scan it, or say in confirm.html that it was not handed in."
                )
                yield ReviewItem("scanned-page", reason, student_id)


def taken_apart(paths: Sequence[Path]) -> tuple[list[Path], list[Path]]:
    """Return the folders of scans and files of confirmations among these, and all the rest."""
    ours: list[Path] = []
    others: list[Path] = []
    for path in paths:
        if is_scan_folder(path):
            ours += [path, *filter(holds_confirmations, sorted(path.iterdir()))]
        elif holds_confirmations(path):
            ours.append(path)
        elif path.is_dir() and not is_our_folder(path):
            inside, rest = taken_apart([entry for entry in sorted(path.iterdir()) if entry.name[0] != "."])
            ours += inside
            others += rest if inside else [path]
        else:
            others.append(path)
    return ours, others


def read_scans(
    paths: Sequence[Path], folder: ResultsFolder, slots: Slots, matcher: Matcher, notices: list[str]
) -> Scans:
    """Read the scans and the confirmations, and keep the latter with those of earlier runs."""
    kept = folder.output.folder / CONFIRMED
    earlier = set(_decisions_in([kept], folder, notices))
    new = set(_decisions_in(paths, folder, notices)) - earlier
    confirmations = Confirmations(earlier | new)
    _note_outdated_decisions(confirmations, new, notices)
    if confirmations.decisions:
        confirmations.write(folder.output.path(CONFIRMED), folder.stamp)
    folders = [path for path in paths if path.is_dir()]
    pages = {page.key: page for path in folders for page in ScanFolder.open(path, folder.issued).pages()}
    _note_decisions_without_pages(confirmations, set(pages), notices)
    if not pages:
        return Scans(confirmations)
    claims, sheets = Placer(AnswerSheets.of(folder.issued), matcher, confirmations).place(pages.values())
    origin = Origin(", ".join(map(str, folders)), ",", is_scanned=True)
    scripts = {placed.student: _script(placed, origin, slots, confirmations) for placed in sheets}
    if blank := sum(claim.page.content.looks_blank and claim.student is None for claim in claims):
        sentence = f"Left out, since they look blank: {counted(blank, 'scanned page')}. See accepted.html."
        notices.append(Notice(sentence, "blank-pages", Effect.NONE))
    return Scans(confirmations, claims, scripts, has_roster=not matcher.is_open)


def _decisions_in(paths: Sequence[Path], folder: ResultsFolder, notices: list[str]) -> Iterator[Confirmation]:
    for path in filter(Path.is_file, paths):
        yield from read_confirmations(path, folder.stamp, notices)


def _note_outdated_decisions(
    confirmations: Confirmations, new: set[Confirmation], notices: list[str]
) -> None:
    for decision in sorted(new):
        ruling = confirmations.ruling(decision.scanned_page, decision.label)
        if decision.round < ruling.round and decision.text not in ruling.texts:
            subject = f"{decision.student_id} {decision.label}, '{shortened(decision.text, 30)}'"
            summary = "Not used, since they come from an older page and have been decided again since"
            notices.append(
                Notice(f"{summary}: {subject}.", "outdated-reading", Effect.MAY_MOVE_MARKS, summary, subject)
            )


def _script(placed: PlacedSheet, origin: Origin, slots: Slots, confirmations: Confirmations) -> ScannedScript:
    parts = {slots.labels.index(label): part for label, part in parts_of(placed, confirmations).items()}
    answers = {slot: part.text for slot, part in parts.items()}
    attempt = Attempt(origin, 0, "", "", placed.sheet.code, has_code=True, answers=answers)
    origin.attempts.append(attempt)
    return ScannedScript(placed, attempt, parts)


def _note_decisions_without_pages(confirmations: Confirmations, keys: set[str], notices: list[str]) -> None:
    pages = {
        decision.scanned_page
        for decision in confirmations.decisions
        if not is_missing_key(decision.scanned_page)
    }
    if strays := pages - keys:
        sentence = (
            f"What was confirmed on {counted(len(strays), 'page')} is kept but not used, since no folder of "
            "scans that was given has them. Give that folder too."
        )
        notices.append(Notice(sentence, "stray-confirmations", Effect.MAY_MOVE_MARKS))
