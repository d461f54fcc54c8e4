"""The many spellings of the same mathematics, brought to one."""

import re
import unicodedata

from grader import limits


class Unreadable(ValueError):
    """Text that is no answer. The message is written for the student."""

    def __init__(self, reason: str, diagnosis: str = "") -> None:
        super().__init__(reason)
        self.diagnosis = diagnosis


AMBIGUOUS = "ambiguous"
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_CHARACTERS = str.maketrans(
    dict.fromkeys("−–—‐‑‒﹣⁃", "-")
    | dict.fromkeys("×·⋅∗∙•✕⨯", "*")
    | dict.fromkeys("⁄÷∕", "/")
    | dict.fromkeys("\u200b\u200c\u200d\u200e\u200f\u2060\ufeff\xad\ue000", "")
    | {"√": "sqrt", "π": "pi", "≈": "=", "’": "'", "′": "'", "ᵀ": "'", "˚": "°", "º": "°", "∞": "inf"}
    | {
        "ρ": "rho",
        "ω": "omega",
        "θ": "theta",
        "σ": "sigma",
        "τ": "tau",
        "γ": "gamma",
        "ν": "nu",
        "ξ": "xi",
        "η": "eta",
    }
    | {"α": "alpha", "β": "beta", "δ": "delta", "λ": "lambda", "φ": "phi", "Δ": "d"}
)
_LATEX = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"\\begin\{\w+\}", "["),
        (r"\\end\{\w+\}", "]"),
        (r"\\\\", ";"),
        (r"&", "|"),
        (r"\\(?:times|cdot)", "*"),
        (r"\\(?:left|right)|\$", ""),
        (r"\\[,;! ]", " "),
        (r"\^\{?\\circ\}?", "°"),
        (r"\\infty", "inf"),
        (r"\\(?:mathrm|text)\{([^{}]*)\}", r"\1"),
    )
]
_BRACED = re.compile(r"\\[dt]?frac\{([^{}]*)\}\{([^{}]*)\}|(\\?sqrt|\^)\{([^{}]*)\}|_\{([^{}]*)\}")


def normalise(text: str) -> str:
    if len(text) > limits.CELL_CHARACTERS:
        raise Unreadable(f"It is over the limit of {limits.CELL_CHARACTERS} characters.")
    if not text.isascii():
        text = re.sub(r"(?<=\d)[\u2009\u202f\u2007](?=\d{3}(?!\d))", "", text)
        text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺]+", lambda found: "^" + found[0].translate(_SUPERSCRIPTS), text)
        # Or 1½ would become 11/2.
        text = re.sub(r"(?<=\d)(?=[¼-¾⅐-⅞])", "?", text)
        text = unicodedata.normalize("NFKC", text.translate(_CHARACTERS)).translate(_CHARACTERS)
    if "\\" in text or "$" in text:
        for pattern, replacement in _LATEX:
            text = pattern.sub(replacement, text)
    for _ in range(limits.NESTING if "{" in text else 0):
        text = _BRACED.sub(_unbraced, text)
    text = text.replace("\\", " ").replace("**", "^").replace("\r\n", "\n").replace("\r", "\n")
    # Single spaces keep every later pattern linear in the length of the text.
    text = re.sub(
        r"\s+", lambda gap: "\n" if "\n" in gap[0] else "|" * gap[0].count("\t") or " ", text.strip()
    )
    # An apostrophe in front keeps a spreadsheet's cell as text.
    text = (
        text[1:].removesuffix("'").strip()
        if text[:1] == "'" and not text.endswith("]'")
        else text.lstrip("'")
    )
    return text[1:-1].strip() if len(text) > 1 and text[0] == text[-1] == '"' else text


def _unbraced(found: re.Match[str]) -> str:
    top, bottom, operator, operand, subscript = found.groups()
    if top is not None:
        return f"(({top})/({bottom}))"
    return f"{operator}({operand})" if operator else f"_{subscript}"
