"""From a recogniser's output to the likeliest number. It knows how numbers are written, and no more."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from grader.fem.system import Array

# The characters that a recogniser of any text gives for each character of a number.
_LOOKALIKES = {
    "0": "0OoDQ〇ОоΟο⁰₀",
    "1": "1lI|丨Λ¹₁",
    "2": "2Zz²₂",
    "3": "3Зз³₃",
    "4": "4⁴₄",
    "5": "5Ss⁵₅",
    "6": "6bG⁶₆",
    "7": "7⁷₇",
    "8": "8⁸₈",
    "9": "9gq⁹₉",
    "-": "-−–—_一~⁻－ー",
    "+": "+⁺",
    ".": ".·。•、．,，",
    "e": "eE",
    "x": "xX×*",
    "/": "/",
}
_SYMBOLS = ["", *_LOOKALIKES]
_WITHOUT_INK = " ^"
_MANTISSA = r"(?:\d+\.?\d*|\.\d+)"
_NUMBER = re.compile(
    rf"[-+]?{_MANTISSA}(?:e[-+]?\d{{1,2}}|/\d+)?|(?:[-+]?{_MANTISSA})?x10[-+]?\d{{1,2}}|10-\d{{1,2}}"
)
_MAY_BE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")
_FAINTEST_GUESS = 0.01
_BEAM = 12
_NEGLIGIBLE = 1e-4


class Guess(NamedTuple):
    text: str
    confidence: float


class Decoder:
    """Reads the output of a model with connectionist temporal classification, whose class 0 is the blank."""

    def __init__(self, characters: Sequence[str]) -> None:
        classes = dict(zip(characters, range(1, len(characters) + 1), strict=True))

        def among(texts: str) -> list[int]:
            return [classes[text] for text in texts if text in classes]

        self._characters = ["", *characters]
        self._classes = [[0, *among(_WITHOUT_INK)], *map(among, _LOOKALIKES.values())]
        self._commas = among(",，")

    def decode(self, probabilities: Array) -> Guess:
        """Return the likeliest number, or else whatever text there seems to be, with no confidence."""
        merged = np.column_stack([probabilities[:, classes].sum(axis=1) for classes in self._classes])
        numbers = (guess for guess in _likeliest(merged) if _NUMBER.fullmatch(guess.text))
        guess = next(numbers, Guess("", 0.0))
        if guess.confidence < _FAINTEST_GUESS:
            return Guess(self._any_text(probabilities), 0.0)
        text = re.sub(r"x10(?=.)", "x10^", re.sub(r"^10-", "10^-", guess.text))
        # Whether a comma parts thousands is for the reader of answers to say.
        if _MAY_BE_THOUSANDS.fullmatch(text) and probabilities[:, self._commas].max(initial=0) > 0.5:
            text = text.replace(".", ",")
        return Guess(text, guess.confidence)

    def _any_text(self, probabilities: Array) -> str:
        best = probabilities.argmax(axis=1)
        is_new = np.diff(best, prepend=0) != 0
        return "".join(self._characters[index] for index in best[is_new]).strip()


def _likeliest(frames: Array) -> list[Guess]:
    """Search for the likeliest texts, adding up the paths that spell each."""
    # The probability of each text so far, by whether its last frame was blank.
    beam = {("", True): 1.0}
    for frame in frames:
        extended: dict[tuple[str, bool], float] = defaultdict(float)
        for index in np.flatnonzero(frame > _NEGLIGIBLE).tolist():
            symbol = _SYMBOLS[index]
            for (text, is_after_blank), probability in beam.items():
                is_repeat = not is_after_blank and text.endswith(symbol)
                extended[text if is_repeat else text + symbol, not symbol] += probability * float(
                    frame[index]
                )
        beam = dict(sorted(extended.items(), key=lambda item: -item[1])[:_BEAM])
    totals: dict[str, float] = defaultdict(float)
    for (text, _), probability in beam.items():
        totals[text] += probability
    return sorted((Guess(*item) for item in totals.items()), key=lambda guess: -guess.confidence)
