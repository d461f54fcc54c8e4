"""The many characters for the same mathematics, brought to one."""

import re
import unicodedata

from grader import limits

AMBIGUOUS = "ambiguous"
MIXED_NUMBER = "A whole number beside a fraction is unclear. Write it like 3/2 or 1.5."
# What the form and the tables write for a cell that was left empty.
EMPTY_ENTRY = "_"


class Unreadable(ValueError):
    """Text that is no answer. The message is written for the student."""

    def __init__(self, reason: str, diagnosis: str = "") -> None:
        super().__init__(reason)
        self.diagnosis = diagnosis


_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_SUPERSCRIPT = re.compile("[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+(?:[.·˙][⁰¹²³⁴⁵⁶⁷⁸⁹]+|[ᐟ⁄][⁰¹²³⁴⁵⁶⁷⁸⁹]+)?")
_FRACTION = re.compile(r"(\d ?)?([¼-¾⅐-⅞])")
_CALCULATORS_MIXED_NUMBER = re.compile(r"[⌟┘]\d+[⌟┘]")
_RAISED_POINT = re.compile(r"(?<![\w.,^])(\d++)·(?!10[-^(])(?=\d++(?![.,^]\d))")
_THIN_SPACE_IN_A_NUMBER = re.compile(r"(?<=\d)[\u2009\u202f\u2007](?=\d{3}(?!\d))")
CHARACTERS = (
    dict.fromkeys("−–—‐‑‒﹣⁃⁻¯", "-")
    | dict.fromkeys("×·⋅∙•✕⨯✖", "×")
    | dict.fromkeys("⁄÷∕⌟┘ᐟ", "/")
    | dict.fromkeys("≈≔≅≃⇒⟹", "=")
    | dict.fromkeys("’′‘", "'")
    | dict.fromkeys("”″“", '"')
    | dict.fromkeys("˚º∘", "°")
    | dict.fromkeys("ᴇ⏨", "E")
    | dict.fromkeys("ᵀ⊤", "^T")
    | dict.fromkeys("∴✓✔☑□∎", " ")
    | {"∗": "*", "∞": "inf", "∆": "Δ", "ℓ": "l", "∓": "±", "〖": "(", "〗": ")", "⟨": "(", "⟩": ")"}
    | {"٫": ".", "٬": "'", "،": ",", "、": ",", "؛": ";", "【": "[", "】": "]"}
)
_CHARACTERS = str.maketrans(CHARACTERS)


def normalise(text: str) -> str:
    """Return the text in plain characters, without the quotation marks that a spreadsheet may add."""
    if len(text) > limits.CELL_CHARACTERS:
        raise Unreadable(f"It is over the limit of {limits.CELL_CHARACTERS} characters.")
    if not text.isascii():
        text = _in_plain_characters(text)
    text = "\n".join(text.splitlines()).strip()
    # An apostrophe in front keeps a spreadsheet's cell as text.
    if text.startswith("'"):
        text = text[1:] if text.endswith("]'") else text[1:].removesuffix("'")
    if len(text) > 1 and text[0] == text[-1] and text[0] in '"`':
        text = text.strip(text[0])
    # Single spaces keep every later pattern linear in the length of the text.
    return re.sub(r"[^\S\t\n]+", " ", text.strip())


def _in_plain_characters(text: str) -> str:
    text = "".join(character for character in text if unicodedata.category(character) != "Cf")
    text = _THIN_SPACE_IN_A_NUMBER.sub("", text)
    text = _SUPERSCRIPT.sub(_as_power, text)
    if _CALCULATORS_MIXED_NUMBER.search(text):
        raise Unreadable(MIXED_NUMBER, AMBIGUOUS)
    text = _RAISED_POINT.sub(_as_decimal, text)
    text = _FRACTION.sub(_as_fraction, text)
    text = unicodedata.normalize("NFKC", text.translate(_CHARACTERS)).translate(_CHARACTERS)
    return re.sub(r"[^\D0-9]", lambda digit: str(int(digit[0])), text)


def _as_power(found: re.Match[str]) -> str:
    exponent = re.sub("[·˙]", ".", found[0].translate(_RAISED))
    return f"^({exponent})"


def _as_decimal(found: re.Match[str]) -> str:
    if found[1] != "0":
        raise Unreadable("Its raised dot may be a decimal point or a times sign.", AMBIGUOUS)
    return "0."


def _as_fraction(found: re.Match[str]) -> str:
    if found[1] and not found[1].endswith(" "):
        raise Unreadable(MIXED_NUMBER, AMBIGUOUS)
    fraction = unicodedata.normalize("NFKC", found[2])
    return f"{found[1]}{fraction}" if found[1] else f"({fraction})"
