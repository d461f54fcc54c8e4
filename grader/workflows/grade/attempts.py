"""From what a class handed in to the scripts that could count, with all that was set aside listed."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from grader.errors import listed, shortened
from grader.marking.results import ReviewItem
from grader.notices import Effect, Notice
from grader.tables.attempts import Script, answered, in_time_order
from grader.tables.people import Matcher, Unmatched, loose
from grader.tables.slots import Slots
from grader.tables.submissions import Attempt, left_out_as_key
from grader.workflows.grade.examiner import Totals
from grader.workflows.grade.key_copies import KeyFinder
from grader.workflows.grade.lateness import Rival
from grader.workflows.store.codes import as_code
from grader.workflows.store.issued import Issued

POLICIES = ("latest", "first", "best")


class _Sifted(NamedTuple):
    """The attempts that pass one test, and an item for each that does not."""

    kept: list[Attempt]
    review: list[ReviewItem]


class Options(NamedTuple):
    """One student's attempts in the order of time, and the scripts that the policy chooses among."""

    attempts: list[Attempt]
    doubt: str  # about that order
    candidates: list[Script]


class Shortlist(NamedTuple):
    """Each student's options, in the order of the roster, and what was set aside."""

    options: list[Options]
    review: list[ReviewItem]


@dataclass(frozen=True)
class Chooser:
    """Chooses among each student's attempts. A student is given by their place among the matcher's."""

    issued: Issued
    slots: Slots
    matcher: Matcher
    totals: Totals
    policy: str
    day_first: bool | None

    def shortlist(self, attempts: Mapping[int, list[Attempt]], notices: list[str]) -> Shortlist:
        keys = KeyFinder(self.issued, self.slots, self.matcher.students).copies(attempts, notices)
        review = [left_out_as_key(origin.name, notices) for origin in keys]
        all_options: list[Options] = []
        for student in sorted(attempts):
            handed_in = [attempt for attempt in attempts[student] if attempt.origin not in keys]
            named = self._under_own_name(student, handed_in, notices)
            placed = self._on_known_papers(student, named.kept)
            own = self._of_one_uploader(student, placed.kept)
            review += named.review + placed.review + own.review
            if own.kept:
                all_options.append(self._options(student, own.kept))
        return Shortlist(all_options, review)

    def review_of(self, shortlist: Shortlist, winners: Sequence[Rival]) -> list[ReviewItem]:
        """List what was set aside, and what the script that counts for each student has displaced."""
        review = list(shortlist.review)
        for options, winner in zip(shortlist.options, winners, strict=True):
            if len(options.attempts) > 1:
                review += self._passed_over(winner.script, options)
            review += self._other_paper(winner.script)
            review += self._late_in_canvas(winner.with_late_work or winner.script)
        return review

    def _id(self, student: int) -> str:
        return self.matcher.students[student].id

    def _unmatched(self, student: int, attempt: Attempt, reason: str) -> ReviewItem:
        return ReviewItem("unmatched-row", reason, self._id(student), place=attempt.place)

    @cached_property
    def _papers(self) -> dict[str, str]:
        """The owner of each paper, under its code and under the owner's id."""
        owners = self.issued.owners
        return {owner.code: owner.id for owner in owners} | {owner.id: owner.id for owner in owners}

    def _under_own_name(self, student: int, attempts: list[Attempt], notices: list[str]) -> _Sifted:
        """Set aside work under a name that nobody has. It may be a nickname, so the only work is kept."""
        kept = [attempt for attempt in attempts if not attempt.stranger] or attempts
        review = []
        for attempt in attempts:
            if not attempt.stranger:
                continue
            clash = (
                f"It has the id of {self.matcher.students[student].name} ({self._id(student)}), "
                f"but the name '{shortened(attempt.stranger, 60)}'."
            )
            if attempt in kept:
                sentence = f"{attempt.place}: {clash} It was marked; check whose it is."
                summary = "Work under these ids came with another name. It was marked; check whose it is"
                notices.append(
                    Notice(sentence, "other-name", Effect.MAY_MOVE_MARKS, summary, self._id(student))
                )
            else:
                reason = f"{clash} Find out whose work it is, and correct the row."
                review.append(self._unmatched(student, attempt, reason))
        return _Sifted(kept, review)

    def _on_known_papers(self, student: int, attempts: list[Attempt]) -> _Sifted:
        """Set aside work for no paper of this exam. Each other attempt's `paper` becomes its owner's id."""
        if len(attempts) > 1:
            _fill_in(attempts, "paper", within_file=True)
            _fill_in(attempts, "version", within_file=False)
        sifted = _Sifted([], [])
        for attempt in attempts:
            try:
                attempt.paper = self._owner(student, attempt)
                sifted.kept.append(attempt)
            except Unmatched as reason:
                sifted.review.append(self._unmatched(student, attempt, str(reason)))
        return sifted

    def _owner(self, student: int, attempt: Attempt) -> str:
        """Return the id of the student, or the version, whose paper an attempt answers."""
        paper = self._paper_named(attempt.paper) if attempt.paper else ""
        if not self.issued.has_versions:
            return paper or self._id(student)
        version = _version(attempt.version) or paper
        if version not in self._papers or len(version) > 1:
            versions = listed((owner.id for owner in self.issued.owners), 26)
            raise Unmatched(
                f"The version '{version[:20]}' is not one of {versions}. Put it in a column headed version."
            )
        if paper not in ("", version):
            raise Unmatched(
                f"It says version {version}, but its code is that of version {paper}. Correct one."
            )
        return version

    def _paper_named(self, typed: str) -> str:
        spellings = [typed, as_code(typed)]
        if self.issued.has_versions:
            spellings.append(_version(typed))
        for spelling in spellings:
            if spelling in self._papers:
                return self._papers[spelling]
        owners = [self._id(student) for student in self.matcher.with_key(loose(typed))]
        if len(owners) == 1 and owners[0] in self._papers:
            return owners[0]
        raise Unmatched(
            f"The paper '{shortened(typed, 20)}' is not one of those issued here, so this is work for "
            "another exam or for other values. Grade it against the folder that it came from, "
            "or correct the code."
        )

    def _of_one_uploader(self, student: int, attempts: list[Attempt]) -> _Sifted:
        """Keep one account's work. Where two hand in under one id, at most one of them is the student."""
        if len(attempts) < 2:
            return _Sifted(attempts, [])
        uploaders = [attempt.origin.uploader for attempt in attempts if attempt.origin.uploader]
        if len({(uploader.kind, uploader.account) for uploader in uploaders}) < 2:
            return _Sifted(attempts, [])
        scripts = {
            uploader: Script(
                student, [attempt for attempt in attempts if attempt.origin.uploader == uploader]
            )
            for uploader in uploaders
        }
        # Namesakes can be told apart only by whose answers fit the paper.
        fit = dict(zip(scripts, self.totals(list(scripts.values())), strict=True))
        chosen = max(
            scripts, key=lambda uploader: (student in self.matcher.vouches_for(uploader), fit[uploader])
        )
        reason = (
            f"It has the id {self._id(student)}, but another account on the platform handed in under that "
            f"id: {scripts[chosen].attempts[0].origin.name}. That fits the student better, and was marked. "
            "Find out whose work this is; Moodle's grading worksheet, given as --roster, says who "
            "each account is."
        )
        kept = [attempt for attempt in attempts if attempt.origin.uploader in (None, chosen)]
        review = [self._unmatched(student, attempt, reason) for attempt in attempts if attempt not in kept]
        return _Sifted(kept, review)

    def _options(self, student: int, attempts: list[Attempt]) -> Options:
        """Make the script that the policy prefers; for `best`, one for each attempt, the latest first."""
        if len(attempts) == 1:
            return Options(attempts, "", [Script(student, attempts)])
        in_order, doubt = in_time_order(attempts, self.day_first)
        preferred_last = in_order[::-1] if self.policy == "first" else in_order
        with_answers = [attempt for attempt in preferred_last if any(answered(attempt))] or preferred_last
        if self.policy == "best":
            candidates = [_ending_with(student, attempt, preferred_last) for attempt in with_answers[::-1]]
            return Options(in_order, "", candidates)
        return Options(in_order, doubt, [_ending_with(student, with_answers[-1], preferred_last)])

    def _passed_over(self, script: Script, options: Options) -> Iterator[ReviewItem]:
        """List each answer that another one has displaced."""
        student_id = self._id(script.student)
        for attempt in options.attempts:
            for slot, text in answered(attempt):
                rule = f"The {self.policy} of several submissions counts"
                if attempt.paper != script.paper:
                    why = f"{rule}, which is for another paper, at {script.attempts[-1].place}"
                elif text == script.answers.get(slot):
                    continue
                elif attempt not in script.attempts:
                    why = "Only the work that is known to be in time counts"
                else:
                    why = f"{rule}, '{shortened(script.answers[slot], 40)}' at {script.sources[slot].place}"
                reason = f"Passed over. {why}. {options.doubt}"
                question, part, *_ = self.slots.parts[slot]
                yield ReviewItem(
                    "several-submissions", reason.strip(), student_id, question, part, text, attempt.place
                )

    def _other_paper(self, script: Script) -> list[ReviewItem]:
        student_id = self._id(script.student)
        if self.issued.has_versions or script.paper == student_id:
            return []
        reason = f"Marked against the paper that was made for {script.paper}, which the row names."
        return [ReviewItem("other-paper", reason, student_id, place=script.attempts[-1].place)]

    def _late_in_canvas(self, script: Script) -> list[ReviewItem]:
        reason = (
            "Canvas has marked this upload LATE, but its name does not say how late, so no marks were "
            "deducted for that. Look up its time in Canvas."
        )
        late = [attempt for attempt in script.attempts if attempt.origin.is_late_in_canvas]
        return [ReviewItem("late", reason, self._id(script.student), place=attempt.place) for attempt in late]


def _version(typed: str) -> str:
    return typed.upper().removeprefix("VERSION").strip()


def _fill_in(attempts: Sequence[Attempt], column: str, within_file: bool) -> None:
    """Give attempts the one paper or version that the others name. A long table need write it only once."""
    for attempt in attempts:
        if getattr(attempt, column):
            continue
        others = [other for other in attempts if other.origin is attempt.origin or not within_file]
        named = {getattr(other, column) for other in others} - {""}
        if len(named) == 1:
            setattr(attempt, column, named.pop())


def _ending_with(student: int, last: Attempt, attempts: Sequence[Attempt]) -> Script:
    """Make the script in which this attempt is preferred, and the others at its paper fill its blanks."""
    others = [attempt for attempt in attempts if attempt is not last and attempt.paper == last.paper]
    return Script(student, [*others, last])
