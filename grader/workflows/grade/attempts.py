"""From what a class handed in to one script for each student, with all that was set aside listed."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from grader.errors import listed, shortened
from grader.marking.results import ReviewItem
from grader.tables.attempts import Script, answered, in_time_order
from grader.tables.people import Matcher, Unmatched, loose
from grader.tables.slots import Slots
from grader.tables.submissions import Attempt
from grader.workflows.store.codes import as_code
from grader.workflows.store.issued import Issued

POLICIES = ("latest", "first", "best")


@dataclass
class Chooser:
    issued: Issued
    slots: Slots
    matcher: Matcher
    totals: Callable[[Sequence[Script]], Sequence[float]]
    review: list[ReviewItem]
    policy: str
    day_first: bool | None

    def choose(self, attempts: Mapping[int, list[Attempt]]) -> list[Script]:
        """In the order of the roster."""
        options: list[tuple[list[Script], list[Attempt], str]] = []
        for student in sorted(attempts):
            own, doubt = self._on_known_papers(student, self._under_own_name(student, attempts[student])), ""
            if len(own) > 1:
                own, doubt = in_time_order(self._of_one_uploader(student, own), self.day_first)
            if own:
                options.append((_candidates(student, own, self.policy), own, doubt))
        rivals = [script for candidates, _, _ in options if len(candidates) > 1 for script in candidates]
        totals = dict(zip(rivals, self.totals(rivals), strict=True)) if rivals else {}
        scripts = []
        for candidates, own, doubt in options:
            scripts.append(max(candidates, key=lambda script: totals.get(script, 0)))
            if len(own) > 1:
                self._list_losers(scripts[-1], own, "" if self.policy == "best" else doubt)
            self._list_other_paper(scripts[-1])
        return scripts

    def _id(self, student: int) -> str:
        return self.matcher.students[student].id

    @cached_property
    def _papers(self) -> dict[str, str]:
        """The owner of each paper, under its code and under the owner's id."""
        owners = self.issued.owners
        return {owner.code: owner.id for owner in owners} | {owner.id: owner.id for owner in owners}

    def _under_own_name(self, student: int, attempts: list[Attempt]) -> list[Attempt]:
        """A name that nobody has may be a nickname, so its work is marked unless there is other work."""
        kept = [attempt for attempt in attempts if not attempt.stranger] or attempts
        for attempt in (attempt for attempt in attempts if attempt.stranger):
            said = (
                f"It has the id of {self.matcher.students[student].name} ({self._id(student)}), but the name "
                f"'{shortened(attempt.stranger, 60)}'."
            )
            if attempt in kept:
                self.matcher.notices.append(f"{attempt.place}: {said} It was marked; check whose it is.")
            else:
                reason = f"{said} Find out whose work it is, and correct the row."
                self.review.append(
                    ReviewItem("unmatched-row", reason, self._id(student), place=attempt.place)
                )
        return kept

    def _on_known_papers(self, student: int, attempts: list[Attempt]) -> list[Attempt]:
        """Each attempt's `paper` becomes its owner's id. Those for no paper of this exam are listed."""
        if len(attempts) > 1:
            _fill_in(attempts, "paper", within_file=True)
            _fill_in(attempts, "version", within_file=False)
        kept = []
        for attempt in attempts:
            try:
                attempt.paper = self._owner(student, attempt)
                kept.append(attempt)
            except Unmatched as reason:
                self.review.append(
                    ReviewItem("unmatched-row", str(reason), self._id(student), place=attempt.place)
                )
        return kept

    def _owner(self, student: int, attempt: Attempt) -> str:
        paper = self._paper_named(attempt.paper) if attempt.paper else ""
        if not self.issued.has_versions:
            return paper or self._id(student)
        version = _version(attempt.version) or paper
        if version not in self._papers or len(version) > 1:
            raise Unmatched(
                f"The version '{version[:20]}' is not one of "
                f"{listed((each.id for each in self.issued.owners), 26)}. Put it in a column headed version."
            )
        if paper not in ("", version):
            raise Unmatched(
                f"It says version {version}, but its code is that of version {paper}. Correct one."
            )
        return version

    def _paper_named(self, typed: str) -> str:
        spellings = (typed, as_code(typed), _version(typed) if self.issued.has_versions else typed)
        if owner := next((self._papers[each] for each in spellings if each in self._papers), None):
            return owner
        owners = [self._id(index) for index in self.matcher.with_key(loose(typed))]
        if len(owners) == 1 and owners[0] in self._papers:
            return owners[0]
        raise Unmatched(
            f"The paper '{shortened(typed, 20)}' is not one of those issued here, so this is work for "
            "another exam or for other values. Grade it against the folder that it came from, or correct the "
            "code."
        )

    def _of_one_uploader(self, student: int, attempts: list[Attempt]) -> list[Attempt]:
        """Where two accounts hand in under one id, at most one of them is the student."""
        by_uploader = {
            uploader: Script(student, [each for each in attempts if each.origin.uploader == uploader])
            for uploader in (attempt.origin.uploader for attempt in attempts)
            if uploader
        }
        if len({(uploader.kind, uploader.account) for uploader in by_uploader}) < 2:
            return attempts
        # Namesakes can be told apart only by whose answers fit the paper.
        fit = dict(zip(by_uploader, self.totals(list(by_uploader.values())), strict=True))
        chosen = max(by_uploader, key=lambda each: (student in self.matcher.vouches_for(each), fit[each]))
        reason = (
            f"It has the id {self._id(student)}, but another account on the platform handed in under that "
            f"id: {by_uploader[chosen].attempts[0].origin.name}. That fits the student better, and was "
            "marked. Find out whose work this is; Moodle's grading worksheet, given as --roster, says who "
            "each account is."
        )
        kept = [each for each in attempts if each.origin.uploader in (None, chosen)]
        self.review += [
            ReviewItem("unmatched-row", reason, self._id(student), place=each.place)
            for each in attempts
            if each not in kept
        ]
        return kept

    def _list_losers(self, script: Script, attempts: Sequence[Attempt], doubt: str) -> None:
        for attempt in attempts:
            for part, text in answered(attempt):
                if attempt.paper != script.paper:
                    why = f"which is for another paper, at {script.attempts[-1].place}"
                elif text != script.answers[part]:
                    why = f"'{shortened(script.answers[part], 40)}' at {script.sources[part].place}"
                else:
                    continue
                reason = (
                    f"Passed over. The {self.policy} of several submissions counts, {why}. {doubt}".strip()
                )
                question, name, _ = self.slots.parts[part]
                self.review.append(
                    ReviewItem(
                        "several-submissions",
                        reason,
                        self._id(script.student),
                        question,
                        name,
                        text,
                        attempt.place,
                    )
                )

    def _list_other_paper(self, script: Script) -> None:
        if not self.issued.has_versions and script.paper != self._id(script.student):
            reason = f"Marked against the paper that was made for {script.paper}, which the row names."
            self.review.append(
                ReviewItem("other-paper", reason, self._id(script.student), place=script.attempts[-1].place)
            )


def _version(typed: str) -> str:
    return typed.upper().removeprefix("VERSION").strip()


def _fill_in(attempts: Sequence[Attempt], column: str, within_file: bool) -> None:
    """In a long table a paper or a version need be written only once."""
    for attempt in (attempt for attempt in attempts if not getattr(attempt, column)):
        near = (each for each in attempts if each.origin is attempt.origin or not within_file)
        if len(named := {getattr(each, column) for each in near} - {""}) == 1:
            setattr(attempt, column, named.pop())


def _candidates(student: int, in_order: list[Attempt], policy: str) -> list[Script]:
    """The script that the policy prefers; for `best`, one for each attempt, the latest first."""
    if len(in_order) == 1:
        return [Script(student, in_order)]
    attempts = in_order[::-1] if policy == "first" else in_order
    real = [attempt for attempt in attempts if any(answered(attempt))] or attempts
    return [
        Script(student, [each for each in attempts if each is not last and each.paper == last.paper] + [last])
        for last in (real[::-1] if policy == "best" else real[-1:])
    ]
