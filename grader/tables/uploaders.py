"""Who handed in a file, as learning platforms record it in the names within a download."""

import re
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
_NAMINGS = {
    "moodle": _Naming("participant", r"(?P<name>[^/\\]+)_(?P<account>\d+)_assign(?:submission|feedback)_"),
    "canvas": _Naming("canvas_id", r"(?P<name>[^\W\d_]+)(?:_LATE)?_(?P<account>\d+)_\d{3,}_"),
    "blackboard": _Naming("login", r"[^/\\]+_(?P<account>[^_/\\]+)_attempt_\d{4}-"),
    "brightspace": _Naming("", r"(?P<account>\d+)-\d+ - (?P<name>[^/\\]+?) ?- "),
}


def uploader_of(path: str) -> Uploader | None:
    for naming in _NAMINGS.values():
        if found := re.search(_START_OF_A_NAME + naming.pattern, path):
            return Uploader(found["account"], naming.account_kind, found.groupdict().get("name", ""))
    return None
