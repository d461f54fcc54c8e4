"""Keeping keys, solutions and the class's marks out of the folders that students are given."""

import os
from collections.abc import Iterable
from pathlib import Path

from grader.errors import GraderError

# The name of each folder for students, with the files beside it that show it to be ours.
_BESIDE = {
    "papers": ("issued.json",),
    "answer-sheets": ("issued.json",),
    "forms": ("issued.json",),
    "feedback": (".graded.json", "marks.csv"),
}
_OUR_RECORDS = ("issued.json", ".graded.json", ".files.json")


def refuse_students_folder(out: Path, issued: Path | None = None) -> None:
    """Refuse to write in a folder for students, or below one, by whatever links it is reached.

    The folders of `issued` are known even where they are themselves links to somewhere else.
    """
    real = Path(os.path.realpath(out))
    as_written = Path(os.path.normpath(out.absolute()))
    found = [folder for path in (as_written, real) for folder in (path, *path.parents) if _is_one(folder)]
    if issued is not None:
        own = [issued / name for name in _BESIDE]
        found += [folder for folder in own if _is_one(folder) and real.is_relative_to(folder.resolve())]
    if found:
        raise GraderError(
            f"{out}: students are given what is in {found[0]}, and this would put answers there. "
            "Nothing was changed. Choose a place outside that folder."
        )


def refuse_keys_within(folders: Iterable[Path]) -> None:
    """Refuse to fill a folder for students that has been the output of another command."""
    for folder in folders:
        for place, _, names in os.walk(folder):
            if not set(names).isdisjoint(_OUR_RECORDS):
                raise GraderError(
                    f"{place}: it holds a key, solutions or results, and students are given what is in "
                    f"{folder}. Nothing was changed. Move those files elsewhere, or choose another --out."
                )


def _is_one(folder: Path) -> bool:
    # Windows and macOS take `Forms` for `forms`.
    return any((folder.parent / name).exists() for name in _BESIDE.get(folder.name.casefold(), ()))
