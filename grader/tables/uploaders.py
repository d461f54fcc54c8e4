"""Who handed in a file, as learning platforms record it in the names within a download."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple


@dataclass(frozen=True)
class Uploader:
    """What a platform's name for a file or folder says of who handed it in."""

    account: str  # tells one uploader from another
    kind: str = ""  # the column of a roster that has the account, if any
    name: str = ""


class _Naming(NamedTuple):
    """How one platform begins the name of a student's file or folder."""

    account_kind: str
    pattern: str


_START_OF_A_NAME = r"(?:^|[/\\])"
_CANVAS_NUMBERS = r"(?:_(?i:late))?_(?P<account>\d+)_[1-9]\d{2,}_"
_NOT_ANONYMOUS = r"(?!(?:LATE_)?anon_)"
# Canvas's names are the least distinctive, so they are tried last.
_NAMINGS = (
    _Naming("participant", r"(?P<name>[^/\\]+)_(?P<account>\d+)_assign(?:submission|feedback)_"),  # Moodle
    _Naming("", r"(?P<account>\d+)-\d+ - (?P<name>[^/\\]+?) ?- "),  # Brightspace
    # Canvas runs a name together, in any script and with any digits that it has.
    _Naming("canvas_id", rf"{_NOT_ANONYMOUS}(?P<name>[^/\\ ]*?){_CANVAS_NUMBERS}[^/\\]*\.[A-Za-z]"),
    # A student's zip from Canvas may have been unpacked into a folder.
    _Naming("canvas_id", rf"{_NOT_ANONYMOUS}(?P<name>[^\W\d_]+){_CANVAS_NUMBERS}"),
)
# A new site numbers its files from 1. Such a name is much like one with a date in it, so it needs more proof.
_IN_NEW_CANVAS = re.compile(
    rf"{_START_OF_A_NAME}{_NOT_ANONYMOUS}(?P<name>[^/\\ ]+?)(?P<late>_LATE)?_(?P<account>[1-9]\d*)_[1-9]\d?_"
)
_IN_BLACKBOARD = re.compile(
    _START_OF_A_NAME + r"(?P<title_and_username>[^/\\]+?_[^/\\]+?)_attempt_\d{4}(?:-\d\d){5}"
)
_LATE_IN_CANVAS = re.compile(
    r"(?:^|[/\\_])(?:(?i:late_(?:anon_[^\W_]+|\d+)_\d{3,})|LATE_(?:anon_[^\W_]+|\d+)_[1-9]\d?)_"
)


def uploaders_of(
    paths: Iterable[str],
    is_username: Callable[[str], bool],
    is_known: Callable[[Uploader], object] = lambda uploader: False,
) -> dict[str, Uploader]:
    """Find the uploader of each path that names one.

    `is_username` and `is_known` say whether the roster has a username, and anyone who may be an uploader.
    """
    uploaders = {}
    # The words before `_attempt_`, by path, for each folder of one assignment's files from Blackboard.
    downloads: dict[tuple[str, str], dict[str, list[str]]] = defaultdict(dict)
    for path in paths:
        if found := _IN_BLACKBOARD.search(path):
            words = found["title_and_username"].split("_")
            folder = path[: found.start()]
            downloads[folder, words[0]][path] = words
        elif uploader := _named_uploader(path):
            uploaders[path] = uploader
        elif found := _IN_NEW_CANVAS.search(path):
            uploader = Uploader(found["account"], "canvas_id", found["name"])
            if found["late"] or is_known(uploader):
                uploaders[path] = uploader
    for download in downloads.values():
        longest_title = _shared_words(list(download.values()))
        for path, words in download.items():
            uploaders[path] = Uploader(_username(words, longest_title, is_username), "login")
    return uploaders


def is_late_in_canvas(path: str) -> bool:
    return _LATE_IN_CANVAS.search(path) is not None


def _named_uploader(path: str) -> Uploader | None:
    for naming in _NAMINGS:
        if found := re.search(_START_OF_A_NAME + naming.pattern, path):
            return Uploader(found["account"], naming.account_kind, found["name"])
    return None


def _shared_words(names: list[list[str]]) -> int:
    """Count the words with which all the names begin, leaving each of them at least one."""
    count = 0
    for words in zip(*(name[:-1] for name in names), strict=False):
        if len(set(words)) > 1:
            break
        count += 1
    return count


def _username(words: list[str], longest_title: int, is_username: Callable[[str], bool]) -> str:
    """Part a username from the assignment's title before it. Either may have underscores of its own.

    The title is no longer than what all the files share. Of several usernames, the longest is taken.
    """
    longest_first = ["_".join(words[title:]) for title in range(1, longest_title + 1)]
    return next(filter(is_username, longest_first), longest_first[-1])
