"""Grading again with the inputs and options of the last run."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, NoReturn

from grader.errors import GraderError, joined, listed, suggest
from grader.notices import Effect, Notice
from grader.workflows.grade.finding import Finder
from grader.workflows.grade.folder import MARKING, OVERRIDES
from grader.workflows.grade.grade import Graded, carry_out
from grader.workflows.grade.request import Paths, Request, as_paths
from grader.workflows.grade.strays import RUN_RECORD, refuse_incomplete_results
from grader.workflows.options import Progress
from grader.workflows.store.last_run import LAST_RUN, LastRun, Settings, full_path
from grader.workflows.store.output import recover

# The names that `forget` takes, with the settings that each returns to their defaults.
_FORGETTABLE = {
    "attempt": ["attempt"],
    "day-first": ["day_first"],
    "month-first": ["day_first"],
    "encoding": ["encoding"],
    "gradebook": ["gradebook", "column", "scale_to"],
    "column": ["column"],
    "scale-to": ["scale_to"],
    "no-pdf": ["pdf"],
    "engine": ["engine"],
    "keep-source": ["keep_source"],
    "roster": [],
}
_SWITCHES = {
    ("day_first", True): "--day-first",
    ("day_first", False): "--month-first",
    ("pdf", False): "--no-pdf",
    ("keep_source", True): "--keep-source",
}


def regrade(
    results: str | Path,
    submissions: Paths | None = None,
    *,
    exam: str | Path | None = None,
    overrides: Paths | None = None,
    roster: str | Path | None = None,
    attempt: str | None = None,
    day_first: bool | None = None,
    gradebook: str | None = None,
    column: str | None = None,
    pdf: bool | None = None,
    engine: str | None = None,
    keep_source: bool | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
    encoding: str | None = None,
    allow_absent: bool = False,
    scale_to: float | None = None,
    forget: Paths | None = None,
) -> Graded:
    """Grade again in the folder `results`, with the files and options of the last run there, and these.

    `submissions` are added to the last run's, and any other argument of `grade` replaces the last run's.
    `allow_absent` and `jobs` hold for one run only. `forget` names options or files to use no longer.
    Hand marks and marking are kept in the folder, so their files are read again only if they have changed.
    """
    folder = Path(results)
    notices: list[str] = []
    last_run = _read_last_run(folder, notices)
    forgotten = [str(name) for name in as_paths(forget)]
    finder = Finder.after(last_run, folder, [name for name in forgotten if name not in _FORGETTABLE], notices)
    given = {
        "attempt": attempt,
        "day_first": day_first,
        "encoding": encoding,
        "gradebook": gradebook,
        "column": column,
        "scale_to": scale_to,
        "pdf": pdf,
        "engine": engine,
        "keep_source": keep_source,
    }
    changes: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
    reused = _without(last_run.settings, [*changes, *_settings_named(forgotten)])
    old_roster = last_run.roster if roster is None and "roster" not in forgotten else None
    rosters = finder.inputs([old_roster] if old_roster else [])
    old_files = finder.inputs(last_run.submissions)
    old_overrides = finder.corrections(last_run.overrides, OVERRIDES, "--overrides", as_paths(overrides))
    old_exam = finder.corrections(
        [last_run.exam] if last_run.exam and not exam else [], MARKING, "--exam", []
    )
    _refuse_unknown_names(finder.not_forgotten())
    request = Request(
        issued=finder.issued,
        results=folder,
        submissions=_all_submissions(old_files, as_paths(submissions)),
        roster=_first(as_paths(roster) + rosters),
        overrides=old_overrides.changed + as_paths(overrides),
        exam=_first(as_paths(exam) + old_exam.changed),
        settings=replace(reused, **changes),
        allow_absent=allow_absent,
        jobs=jobs,
        reread=old_overrides.changed,
        earlier_overrides=[*old_overrides.unchanged, *old_overrides.overruled],
        earlier_exam=_first([*old_exam.unchanged, *old_exam.overruled]),
        overruled=old_overrides.overruled | old_exam.overruled,
    )
    notices.append(_what_is_reused(finder.issued, old_files, rosters, reused))
    return _carry_out(request, old_overrides.changed + old_exam.changed, progress, notices)


def _carry_out(request: Request, reread: list[Path], progress: Progress | None, notices: list[str]) -> Graded:
    """Grade. An error may be about a file that the user did not give this time, so say why it was read."""
    try:
        return carry_out(request, progress, notices)
    except GraderError as error:
        if not reread:
            raise
        raise GraderError(
            f"{error} This run read {joined(map(str, reread))} again, because of changes since the last. "
            f"To go by what the results folder has kept instead, add --forget {reread[0]}."
        ) from None


def _first(paths: Sequence[Path]) -> Path | None:
    return paths[0] if paths else None


def _read_last_run(results: Path, notices: list[str]) -> LastRun:
    recover(results, notices)
    refuse_incomplete_results(results)
    if not (results / LAST_RUN).exists():
        _refuse_without_last_run(results)
    return LastRun.read(results)


def _refuse_without_last_run(results: Path) -> NoReturn:
    """Stop, since a guess at an option such as `--attempt best` would move marks that nobody appealed."""
    if (results / RUN_RECORD).exists():
        names = []
        with suppress(OSError, ValueError, KeyError, TypeError):
            names = [str(name) for name in json.loads((results / RUN_RECORD).read_text())["inputs"]]
        files = f" The last run read {listed(names)}." if names else ""
        raise GraderError(
            f"{results}: an earlier release wrote these results, and did not store where its files were or "
            f"which options it had.{files} Nothing was changed. Run `grader grade ISSUED FILES --out "
            f"{results}` once, with the same options. Your hand marks are kept, and regrade "
            "works from then on."
        )
    hint = f" Did you mean {results / 'results'}?" if (results / "results" / RUN_RECORD).exists() else ""
    raise GraderError(
        f"{results}: nothing has been graded here. Give the folder that `grader grade --out` wrote.{hint}"
    )


def _settings_named(forgotten: Sequence[str]) -> list[str]:
    return [setting for name in forgotten for setting in _FORGETTABLE.get(name, ())]


def _without(settings: Settings, names: Sequence[str]) -> Settings:
    """Return the settings with those that are named back at their defaults."""
    return Settings(**{name: value for name, value in asdict(settings).items() if name not in names})


def _refuse_unknown_names(names: Sequence[str]) -> None:
    if not names:
        return
    cures = {
        "exam": f"To return to the issued marking, delete {MARKING} in the results folder.",
        "overrides": "To withdraw a hand mark, give its row with empty marks.",
    }
    raise GraderError(
        f"--forget: '{names[0]}' is neither an option that regrade reuses nor a file that it would read. "
        f"{cures.get(names[0]) or suggest(names[0], _FORGETTABLE)}"
    )


def _all_submissions(old: list[Path], new: list[Path]) -> list[Path]:
    """Join the two lists, with each file once however it is spelt."""
    paths = {full_path(path): path for path in old + new}
    if not paths:
        raise GraderError("--forget: no file of answers is left. Give one after the results folder.")
    return list(paths.values())


def _what_is_reused(issued: Path, files: list[Path], rosters: list[Path], settings: Settings) -> Notice:
    words = [str(issued), *map(str, files), *(f"--roster {roster}" for roster in rosters)]
    defaults = asdict(Settings())
    for name, value in asdict(settings).items():
        if value != defaults[name]:
            text = f"{value:g}" if isinstance(value, float) else value
            words.append(_SWITCHES.get((name, value), f"--{name.replace('_', '-')} {text}"))
    return Notice(
        f"Reused from the last run: {listed(words, 30)}. "
        "Earlier hand marks and marking come from the results folder.",
        "reused",
        Effect.NONE,
    )
