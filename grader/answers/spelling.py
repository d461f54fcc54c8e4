"""How the symbols of a question may be spelt in a formula."""

import re
from collections.abc import Iterable

from grader.answers.functions import FUNCTIONS
from grader.answers.tokens import Kind
from grader.notation.markup import LETTERS

# What students write for a symbol, where the question has no symbol of that spelling.
_ALIASES = {
    "rho": ("p",),
    "omega": ("w",),
    "nu": ("v",),
    "L": ("Le", "le"),
    "Tinf": ("Tinfinity", "Tinfty", "Tamb", "Tambient", "Too", "Ta", "Tf", "tinf"),
    "dT": ("DeltaT", "deltaT"),
}
_GREEK = str.maketrans({letter: name for name, letter in LETTERS.items()})
# The functions that may be run together with symbols, as in `Psinθ`.
_RUN_TOGETHER = "sqrt √ sin cos tan sec csc cot sinh cosh tanh exp ln abs diag eye".split()
_LONGEST_WORD = 80


def with_primes_spelt(text: str) -> str:
    """Put letters for primes, so that a derivative is a symbol like any other."""
    return text.replace("'", "prime")


class Spellings:
    def __init__(self, names: Iterable[str]) -> None:
        own = {_bare(with_primes_spelt(name)): name for name in names}
        aliases = {alias: own[name] for name in own for alias in _ALIASES.get(name.replace("var", "", 1), ())}
        if "wprime" in own and "v" not in own:
            # Many books call the weight of a weak form v.
            aliases |= {f"v{name[1:]}": own[name] for name in own if re.fullmatch("w(?:prime)*", name)}
        variants = {
            name.removeprefix("var"): own[name] for name in own if name.removeprefix("var") in LETTERS
        }
        # Each letter in its other case, where that is no symbol, and the letter that it stands for.
        self.other_case = {
            name.swapcase(): name for name in own if len(name) == 1 and name.swapcase() not in own
        }
        # Each spelling, and the name of its symbol.
        self.names = aliases | {other: own[name] for other, name in self.other_case.items()} | variants | own
        self.pieces = {"pi": (Kind.SYMBOL, "pi")}
        self.pieces |= {name: (Kind.FUNCTION, FUNCTIONS[name]) for name in _RUN_TOGETHER}
        self.pieces |= {spelling: (Kind.SYMBOL, spelling) for spelling in self.names}
        # A function or the name of a Greek letter may be in any case, unless that is another symbol.
        for spelling, piece in list(self.pieces.items()):
            if piece[0] is Kind.FUNCTION or spelling in LETTERS:
                for other in (spelling.capitalize(), spelling.upper(), spelling.lower()):
                    self.pieces.setdefault(other, piece)
        self._longest = max(map(len, self.pieces))

    def spell(self, word: str) -> list[tuple[Kind, str]]:
        """Cut a word such as `rhoAL` into symbols and functions, the longest first, or give nothing."""
        word = _bare(word)
        if len(word) > _LONGEST_WORD or (word.lower() in FUNCTIONS and word not in self.pieces):
            return []
        # For each place from which the rest of the word can be spelt, the pieces that spell it.
        rests: dict[int, list[tuple[Kind, str]]] = {len(word): []}
        for start in reversed(range(len(word))):
            for end in range(min(len(word), start + self._longest), start, -1):
                piece = self._piece(word, start, end)
                if piece and end in rests:
                    rests[start] = [piece, *rests[end]]
                    break
        return rests.get(0, [])

    def _piece(self, word: str, start: int, end: int) -> tuple[Kind, str] | None:
        # A number may follow a function, as in `sqrt3`. After a symbol it could be a power that was lost.
        if word[start:end].isdecimal() and word[:start].lower().endswith(("sqrt", "sin", "cos", "tan")):
            return Kind.NUMBER, word[start:end]
        return self.pieces.get(word[start:end])


def _bare(word: str) -> str:
    return re.sub("_+", "", word.translate(_GREEK))
