"""The secret that an answer form saves. It opens the student's feedback, so no output may quote it."""

import re

_KEY = re.compile(r"[0-9a-f]{32}", re.I)
# A key that has lost or gained a few digits is still worth hiding. The decimals of a number are no key.
_KEY_IN_TEXT = re.compile(r"(?<![\w.])[0-9a-f]{24,}(?!\w)", re.I)


def as_feedback_key(cell: str) -> str:
    """Return the key in a cell. The result is empty if it holds none, as when a spreadsheet rounded it."""
    cell = cell.strip()
    return cell.lower() if _KEY.fullmatch(cell) else ""


def without_feedback_keys(text: str) -> str:
    return _KEY_IN_TEXT.sub("", text)
