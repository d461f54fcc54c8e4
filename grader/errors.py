"""The one error that users see."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class GraderError(ValueError):
    """Input that cannot be used. The message names the file, the place and the cure."""


def suggest(wrong: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or else lists them."""
    names = {name.casefold(): name for name in known}
    if close := get_close_matches(wrong[:80].casefold(), names, n=1):
        return f"Did you mean '{names[close[0]]}'?"
    return f"Choose from: {listed(names.values(), 30)}." if names else "None is defined."


def listed(items: Iterable[str], most: int = 10) -> str:
    names = list(items)
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def joined(items: Iterable[str], last: str = "and") -> str:
    """`a, b and c`."""
    *first, final = items
    return f"{', '.join(first)} {last} {final}" if first else final


def counted(count: float, noun: str) -> str:
    return f"{count:g} {noun}{'' if count == 1 else 's'}"


def shortened(text: str, most: int = 60) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


@contextmanager
def within(place: str) -> Iterator[None]:
    """Put the place in front of any error."""
    try:
        yield
    except GraderError as error:
        raise GraderError(f"{place}: {error}") from None
