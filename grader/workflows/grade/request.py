"""What one run of `grade` or `regrade` is asked to do."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from grader.errors import GraderError, suggest
from grader.files import check_code_page
from grader.tables import platforms
from grader.workflows.grade.attempts import POLICIES
from grader.workflows.grade.stages import Inputs
from grader.workflows.store.issued import Issued
from grader.workflows.store.last_run import Correction, LastRun, Location, Settings, content_digest, full_path

Paths = str | Path | Sequence[str | Path]


def as_paths(given: Paths | None) -> list[Path]:
    if isinstance(given, str | Path):
        return [Path(given)]
    return [Path(path) for path in given or ()]


@dataclass(frozen=True)
class Request:
    """The folders, files and options of a run."""

    issued: Path
    results: Path
    submissions: list[Path]
    roster: Path | None
    overrides: list[Path]
    exam: Path | None
    settings: Settings
    allow_absent: bool
    jobs: int | None
    reread: list[Path] = field(default_factory=list)  # those of `overrides` that `regrade` found changed
    # Earlier runs took these in. They are not read now, but a later `regrade` looks whether they changed.
    earlier_overrides: list[Path] = field(default_factory=list)
    earlier_exam: Path | None = None
    # Those of them that an edit in the results folder has overruled, each with its digest when last read.
    overruled: dict[Path, str] = field(default_factory=dict)

    def check(self) -> None:
        """Refuse options that cannot be used, before any file is read."""
        settings = self.settings
        if settings.attempt not in POLICIES:
            raise GraderError(
                f"--attempt: '{settings.attempt}' is not known. {suggest(settings.attempt, POLICIES)}"
            )
        if settings.gradebook is not None:
            platforms.check_platform(settings.gradebook)
        if settings.scale_to is not None and not (settings.gradebook and 0 < settings.scale_to < 1e6):
            raise GraderError("--scale-to: give a positive maximum, and name the platform with --gradebook.")
        check_code_page(settings.encoding)

    def inputs(self) -> Inputs:
        return Inputs(
            issued=self.issued,
            submissions=self.submissions,
            overrides=self.overrides,
            reread=self.reread,
            roster=self.roster,
            exam=self.exam,
            encoding=self.settings.encoding,
            attempt=self.settings.attempt,
            day_first=self.settings.day_first,
        )

    def files(self) -> list[Path]:
        """List the files that this run reads, or whose content earlier runs have kept."""
        others = filter(None, (self.roster, self.exam, self.earlier_exam))
        return [*self.submissions, *self.overrides, *self.earlier_overrides, *others]

    def to_remember(self, record: Issued, own_files: Sequence[Path]) -> LastRun:
        """Describe this run for the next. The results folder's `own_files` are read by every run anyway."""
        own = set(map(full_path, own_files))
        overruled = {full_path(path): digest for path, digest in self.overruled.items()}

        def located(path: Path) -> Location:
            return Location.of(path, self.issued, self.results)

        def correction(path: Path) -> Correction:
            if path in overruled:
                return Correction(located(path), overruled[path], is_overruled=True)
            return Correction(located(path), content_digest(path))

        def corrections(paths: Sequence[Path]) -> list[Correction]:
            return [correction(path) for path in dict.fromkeys(map(full_path, paths)) if path not in own]

        exams = corrections(as_paths(self.exam or self.earlier_exam))
        return LastRun(
            issued=located(self.issued),
            first_code=record.owners[0].code,
            submissions=[located(path) for path in self.submissions],
            roster=located(self.roster) if self.roster else None,
            overrides=corrections([*self.earlier_overrides, *self.overrides]),
            exam=exams[0] if exams else None,
            settings=self.settings,
        )
