"""What copying and syncing do to a results folder, which could cost hand marks if nobody said so."""

from collections.abc import Sequence
from pathlib import Path

from grader.errors import GraderError
from grader.notices import Effect, Notice
from grader.tables import litter
from grader.workflows.grade.folder import MARKING, OVERRIDES
from grader.workflows.store.output import Output

RUN_RECORD = ".graded.json"
_READABLE = (".csv", ".tsv", ".xls", ".xlsx", ".ods", ".toml", ".icloud")


def refuse_incomplete_results(results: Path) -> None:
    """Refuse a results folder that lacks files on which the next run depends, and say how to go on."""
    for name in (OVERRIDES, MARKING, RUN_RECORD):
        placeholder = results / f".{name}.icloud"
        if placeholder.exists() and not (results / name).exists():
            raise GraderError(f"{placeholder}: {litter.NOT_DOWNLOADED} Nothing was changed.")
    has_results = all((results / name).is_file() for name in ("marks.csv", "review.csv"))
    if has_results and not any((results / name).exists() for name in (RUN_RECORD, ".files.json")):
        flags = {"--overrides": results / OVERRIDES, "--exam": results / MARKING}
        kept = "".join(f" {flag} {path}" for flag, path in flags.items() if path.is_file())
        raise GraderError(
            f"{results}: it holds results, but not their hidden files, such as {RUN_RECORD}. It was probably "
            "copied without them. Nothing was changed. Copy the whole folder again; or keep its hand marks "
            f"by grading into a new folder: grader grade ISSUED FILES --out NEW{kept}"
        )


def note_stray_copies(output: Output, used: Sequence[Path], notices: list[str]) -> None:
    """Name the files in a results folder that look like hand marks or marking, but that were not read."""
    resolved = {path.resolve() for path in used}
    for path in sorted(output.folder.iterdir()):
        is_foreign = path.name not in output.ours and path.resolve() not in resolved
        if not is_foreign or litter.is_system_file(path.name):
            continue
        name = path.name.casefold()
        if name.startswith(litter.LOCK_FILE_STARTS):
            if "overrides" in name:
                notices.append(litter.lock_file(str(path)))
        elif name.endswith(_READABLE) and any(
            word in name for word in ("overrides", "marking", "conflict", "confirmed")
        ):
            cure = "with --overrides if it holds hand marks, or with --exam if it holds marking; or remove it"
            sentence = f"{path}: it lies among the results, but was not read. Give it {cure}."
            summary = f"These files lie among the results, but were not read. Give each {cure}"
            notices.append(Notice(sentence, "stray-copy", Effect.MAY_MOVE_MARKS, summary, str(path)))
