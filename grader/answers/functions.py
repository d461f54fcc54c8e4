"""The functions that an answer may use, under the names that programs and textbooks give them."""

from collections.abc import Callable
from typing import Any

import numpy as np

Function = Callable[[Any], Any]

OF_AN_ANGLE: dict[str, Function] = {
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "sec": lambda angle: 1 / np.cos(angle),
    "csc": lambda angle: 1 / np.sin(angle),
    "cot": lambda angle: 1 / np.tan(angle),
}
GIVING_AN_ANGLE: dict[str, Function] = {"asin": np.arcsin, "acos": np.arccos, "atan": np.arctan}
OF_A_NUMBER: dict[str, Function] = {
    "sinh": np.sinh,
    "cosh": np.cosh,
    "tanh": np.tanh,
    "exp": np.exp,
    "ln": np.log,
    "log10": np.log10,
    "radians": np.radians,
    "degrees": np.degrees,
    "sind": lambda angle: np.sin(np.radians(angle)),
    "cosd": lambda angle: np.cos(np.radians(angle)),
    "asind": lambda sine: np.degrees(np.arcsin(sine)),
    "acosd": lambda cosine: np.degrees(np.arccos(cosine)),
    "atand": lambda tangent: np.degrees(np.arctan(tangent)),
    "tand": lambda angle: np.tan(np.radians(angle)),
}
ROOTS = {"sqrt": 1 / 2, "cbrt": 1 / 3}
# These are worked out by the grammar, or on a whole list.
_OTHERS = ("abs", "log", "power", "rational", "diag", "eye", "transpose", "array")
_SYNONYMS = {
    "√": "sqrt",
    "∛": "cbrt",
    "arcsin": "asin",
    "arccos": "acos",
    "arctan": "atan",
    "cosec": "csc",
    "pow": "power",
    "fraction": "rational",
    "deg2rad": "radians",
    "rad2deg": "degrees",
    "diagonalmatrix": "diag",
    "identity": "eye",
    "identitymatrix": "eye",
} | dict.fromkeys(
    "matrix mat sparse full matrixform vector tensor float float32 float64 int32 int64".split(), "array"
)
# Each spelling in lower case, and the function that it names.
FUNCTIONS = {
    name: name for name in (*OF_AN_ANGLE, *GIVING_AN_ANGLE, *OF_A_NUMBER, *ROOTS, *_OTHERS)
} | _SYNONYMS
# Without a bracket after them, these are units or ordinary words.
NEED_BRACKETS = frozenset(FUNCTIONS) - {*"sqrt √ ∛ sin cos tan ln arcsin arccos arctan".split()}
