"""The one error that users see, and the phrases that messages are made of."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

# Comparing a very long text with every known name would be slow, and it is no misspelling in any case.
_LONGEST_COMPARED = 80
_MOST_OFFERED = 30


class GraderError(ValueError):
    """Input that cannot be used. The message names the file, the place and the cure."""


def suggest(wrong: str, known: Iterable[str]) -> str:
    """Return a sentence that offers the nearest known name, or else lists them all."""
    names = {name.casefold(): name for name in known}
    if not names:
        return "None is defined."
    if close := get_close_matches(wrong[:_LONGEST_COMPARED].casefold(), names, n=1):
        return f"Did you mean '{names[close[0]]}'?"
    return f"Choose from: {listed(names.values(), _MOST_OFFERED)}."


def listed(items: Iterable[str], most: int = 10) -> str:
    """Join the first few items with commas and count the rest, as in `a, b and 7 more`."""
    names = list(items)
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def joined(items: Iterable[str], last: str = "and") -> str:
    """Join one or more items as a sentence does: `a, b and c`."""
    *first, final = items
    return f"{', '.join(first)} {last} {final}" if first else final


def counted(count: float, noun: str) -> str:
    """Put a number before a noun, as in `1 part` or `2 parts`."""
    plural = "es" if noun.endswith("x") else "s"
    ending = "" if count == 1 else plural
    return f"{count:g} {noun}{ending}"


def shortened(text: str, most: int = 60) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


@contextmanager
def within(place: str) -> Iterator[None]:
    """Put the place in front of any error."""
    try:
        yield
    except GraderError as error:
        raise GraderError(f"{place}: {error}") from None
