"""How a long run is set to work, and how it says how far it has come."""

from collections.abc import Callable
from dataclasses import dataclass

# Told what is being made, how many are done and how many there are.
Progress = Callable[[str, int, int], None]


def silent(what: str, done: int, total: int) -> None:
    """Report no progress."""


@dataclass(frozen=True)
class Printing:
    """How PDFs are made."""

    engine: str = "auto"
    keep_source: bool = False
    jobs: int | None = None
