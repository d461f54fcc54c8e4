"""TOML files, and errors that say where in them a fault lies."""

import re
import tomllib
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, Field, ValidationError

from grader import limits
from grader.errors import GraderError, shortened
from grader.files import decode, read_bytes
from grader.notation import markup

FORMAT = 1
_Model = TypeVar("_Model", bound=BaseModel)
_CURES = {
    "missing": "this is missing. Add it.",
    "model_type": "this must be a table, but it is {found}. Write it as {{key = value}}.",
    "dict_type": "this must be a table, but it is {found}. Write it as {{key = value}}.",
    "list_type": "this must be a list, but it is {found}. Write it in square brackets.",
    "tuple_type": "this must be a list, but it is {found}. Write it in square brackets.",
    "too_long": "it lists {actual_length}, and takes at most {max_length}. Remove the rest.",
    "too_short": "it lists {actual_length}, and needs at least {min_length}. Add what is missing.",
    "literal_error": "{found} is not known here. Write {expected}.",
    "int_type": "this must be a whole number, but it is {found}. Write it without quotes.",
    "string_type": "this must be text, but it is {found}. Write it in quotes.",
    "string_pattern_mismatch": "{found} cannot be an id. Use up to 40 letters, digits, - and _.",
}


def _known_format(version: int) -> int:
    if version != FORMAT:
        raise GraderError(f"this release reads format {FORMAT}, not {version}. Upgrade fem-grader.")
    return version


Format = Annotated[int, AfterValidator(_known_format)]
Markup = Annotated[str, AfterValidator(markup.check)]
Marks = Annotated[float, Field(ge=0, le=1e6, strict=True)]


def read_text(path: Path, notices: list[str]) -> str:
    text = decode(read_bytes(path, limits.SPEC_BYTES), str(path), notices)
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def parse_toml(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise GraderError("brackets are nested too deeply. Flatten them.") from None
    except ValueError as error:
        line = re.search(r"line (\d+)", str(error))
        if line and re.search(r"[^\S \t]|[\u200b\ufeff]", text.split("\n")[int(line[1]) - 1]):
            cure = "That line has a no-break or invisible space, as pasted text often does. Type it again."
        elif any(quote in text for quote in "“”‘’"):
            cure = 'Use straight quotes ("), not curly ones, round values.'
        elif "\\" in str(error) or "hex" in str(error):
            cure = "Put text with backslashes in single quotes: '...' or '''...'''."
        else:
            cure = "Mend that line; text and values with units go in quotes."
        raise GraderError(f"not valid TOML: {error}. {cure}") from None


def validated(kind: type[_Model], table: Any, root: str = "", context: object = None) -> _Model:
    try:
        return kind.model_validate(table, context=context)
    except ValidationError as failure:
        error = failure.errors()[0]
    # Pydantic also lists the alternatives of a union that it tried.
    keys = [
        key
        for key in error["loc"]
        if key not in ("str", "int", "float") and "[" not in str(key) and "-float" not in str(key)
    ]
    place = (root + "".join(f"[{key + 1}]" if isinstance(key, int) else f".{key}" for key in keys)).lstrip(
        "."
    )
    if error["type"] == "value_error":
        message = str(error["ctx"]["error"])
    else:
        found = shortened(repr(error["input"]))
        usual = f"{error['msg'].replace('Input', 'this')}, but it is {found}. Change it."
        message = _CURES.get(error["type"], "").format(found=found, **error.get("ctx", {})) or usual
    raise GraderError(f"{place}: {message}" if place else message)
