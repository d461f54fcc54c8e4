"""The name that each student's files take from their id."""

import hashlib
import re
from collections.abc import Iterable, Sequence

_UNSAFE_CHARACTER = re.compile(r"[^A-Za-z0-9@._-]|^[.-]|\.$|\.(?=\.)")
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.I)
_LONGEST_STEM = 60
_DIGEST_LENGTH = 10


def file_stems(ids: Sequence[str], taken: Iterable[str] = ()) -> list[str]:
    """Give each id a name that is safe and distinct on every file system, even one that ignores case.

    An id that cannot be used as it is gets a digest of itself at the end.
    """
    used = {stem.lower() for stem in taken}
    stems = {}
    for student_id in sorted(ids):
        stem = _UNSAFE_CHARACTER.sub("_", student_id)[:_LONGEST_STEM]
        if stem != student_id or _WINDOWS_DEVICE.match(stem) or stem.lower() in used:
            digest = hashlib.sha256(student_id.encode(errors="replace")).hexdigest()
            stem = f"{stem.replace('.', '_')}-{digest[:_DIGEST_LENGTH]}"
        used.add(stem.lower())
        stems[student_id] = stem
    return [stems[student_id] for student_id in ids]
