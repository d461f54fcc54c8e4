"""What the first stage finds out about a class's answers to one part. The later stages only read it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from grader.fem.system import Array
from grader.graph.steps import Mask, Step
from grader.marking.compare.compared import Compared


@dataclass(frozen=True)
class Cause:
    """A mistake. One that has no name is never stated as a fact, and earns no credit."""

    name: str
    lesson: str
    is_common: bool = False
    also: str = ""  # the name of a second mistake, where one alone does not explain the answer


@dataclass(frozen=True)
class Pattern:
    """What can be seen of a wrong answer, whatever its cause."""

    name: str  # empty for a ratio that is nothing special
    is_whole: bool  # or else only the wrong entries show it
    ratio: float = 1.0  # of the answer to what it should be
    powers: Mapping[str, int] = field(default_factory=dict)  # of the symbols in that ratio


@dataclass(frozen=True)
class Finding:
    """All that is known of why one answer is wrong."""

    pattern: Pattern | None = None
    cause: Cause | None = None  # no rival fits as well
    guesses: Sequence[Cause] = ()  # where there is no such cause, the likeliest first
    departures: int = 1  # how many separate things must have gone wrong
    is_likely: bool = False  # the first guess outweighs everything else together
    broken_law: str = ""

    @property
    def name(self) -> str:
        named = self.cause or self.pattern
        return named.name if named else ""

    @property
    def accounts_for_all(self) -> bool:
        """Whether one change, certain or not, gives the whole answer."""
        has_pattern = self.pattern and (self.pattern.name or self.pattern.is_whole)
        return bool(self.cause or has_pattern or any(guess.name for guess in self.guesses))

    @property
    def creditable(self) -> list[str]:
        """The names that account for the whole answer, all of which need a credit if it is to earn one."""
        if self.cause:
            return [self.cause.name, *filter(None, [self.cause.also])]
        return [self.pattern.name] if self.pattern and self.pattern.is_whole else []


@dataclass(frozen=True, eq=False)
class Explanation:
    """Each array has a row for each student. Only the rows of answers that are off the key mean anything."""

    answers: Compared
    followed: Array  # what the student's own work leads to
    own_errors: Array
    follows: Mask  # the whole answer follows
    repeats: Mask  # it follows from the cause of an earlier answer, and not from that answer itself
    substituted: Mask  # some entries follow from the other entries of the same answer
    findings: Mapping[int, Finding]  # by row, for each answer that does not follow
    sources: Mapping[Step, Mask]  # for each earlier part, the students whose answer rests on a slip there
    reads: Mapping[Step, Mask]  # and those for whom no other answer stands between that part and this

    @property
    def step(self) -> Step:
        return self.answers.step

    @property
    def is_open(self) -> Mask:
        """The students whose answer shows a new error."""
        return self.answers.is_off & ~self.follows

    @property
    def has_source(self) -> Mask:
        return np.any([np.zeros_like(self.follows), *self.sources.values()], axis=0)

    @property
    def is_rounding(self) -> Mask:
        """The students whose answer is off the key only because their working was rounded."""
        return self.follows & ~self.has_source
