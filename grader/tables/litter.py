"""The files that programs and platforms leave among students' work, and what is said of each kind."""

import re
from collections.abc import Sequence
from pathlib import PurePath

from grader.errors import listed
from grader.notices import Effect, Notice
from grader.tables.uploaders import uploaders_of

LOCK_FILE_STARTS = ("~$", ".~lock.")
NOT_DOWNLOADED = "It stands for a file that iCloud has not downloaded. Download that file, and run again."

_SYSTEM_FILES = ("Thumbs.db", "desktop.ini", ".DS_Store", ".localized", "__MACOSX")
# A student's own file has its name after the time, and Blackboard's receipt has only `.txt`.
_RECEIPT = re.compile(r"_attempt_\d{4}(?:-\d\d){5}\.txt$")
_BRIGHTSPACE_INDEX = re.compile(r"[/\\]index\.html$")
# A receipt also holds whatever the student typed into Blackboard's own box.
_TYPED_SUBMISSION = re.compile(rb"^Submission Field:\s*+(?!There is no student|Comments:|Files:)\S", re.M)


def is_system_file(name: str) -> bool:
    """Say whether this is a name under which a computer keeps its own notes on a folder or a file."""
    return name in _SYSTEM_FILES or name.startswith("._")


def is_hidden(name: str) -> bool:
    return name.startswith(".") and name != ".."


def is_placeholder(name: str) -> bool:
    return name.endswith(".icloud")


def lock_file(place: str) -> Notice:
    sentence = f"{place}: this lock file was left out. If its table is still open, save it and run again."
    summary = "These lock files were left out. If their tables are still open, save them and run again"
    return Notice(sentence, "lock-file", Effect.MAY_MOVE_MARKS, summary, place)


def hidden_file(place: str) -> Notice:
    sentence = f"{place}: it is hidden, and was left out. To use it, remove the dot that begins its name."
    summary = "These are hidden, and were left out. To use one, remove the dot that begins its name"
    return Notice(sentence, "hidden-file", Effect.MAY_MOVE_MARKS, summary, place)


def is_platform_record(place: str, content: bytes) -> bool:
    """Say whether this file is what a platform adds to a download, with no student's work in it."""
    if _RECEIPT.search(place):
        return not _TYPED_SUBMISSION.search(content)
    return bool(_BRIGHTSPACE_INDEX.search(place)) and not uploaders_of([place], lambda _: False)


def platform_records(download: str, places: Sequence[str]) -> Notice:
    names = listed((PurePath(place).name for place in places), 3)
    sentence = f"{download}: the platform's own receipts and index pages were left out: {names}."
    summary = "The platform's own receipts and index pages were left out of these downloads"
    return Notice(sentence, "platform-record", Effect.NONE, summary, download)
