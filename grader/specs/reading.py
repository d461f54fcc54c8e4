"""TOML files, and errors that say where in them a fault lies."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar, get_args, get_origin

from pydantic import AfterValidator, BaseModel, Field, ValidationError

from grader import limits
from grader.errors import GraderError, joined, shortened
from grader.files import decode, read_bytes
from grader.methods.model import Table
from grader.notation import markup

FORMAT = 1
_GROUPED_DIGITS = re.compile(r"=\s*([-+]?\d+(?:,\d+)+)")
_Model = TypeVar("_Model", bound=BaseModel)
_OWN_KEYS = {"title", "analysis", "units", "statement", "constraints", "parts", "symbols", "compare"}
# These replace Pydantic's own messages, by the type of its error.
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
_LINE_NUMBER = re.compile(r"line (\d+)")
_INVISIBLE_SPACE = re.compile(r"[^\S \t]|[\u200b\ufeff]")
_CURLY_QUOTES = "“”‘’"
_DOS_END_OF_FILE = "\x1a"


def _known_format(version: int) -> int:
    if version != FORMAT:
        raise GraderError(f"this release reads format {FORMAT}, not {version}. Upgrade fem-grader.")
    return version


Format = Annotated[int, AfterValidator(_known_format)]
Markup = Annotated[str, AfterValidator(markup.check)]
Marks = Annotated[float, Field(ge=0, le=1e6, strict=True)]


def read_text(path: Path, notices: list[str]) -> str:
    text = decode(read_bytes(path, limits.SPEC_BYTES), str(path), notices)
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip(_DOS_END_OF_FILE)


def parse_toml(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise GraderError("brackets are nested too deeply. Flatten them.") from None
    except ValueError as error:
        raise GraderError(f"not valid TOML: {error}. {_toml_cure(text, str(error))}") from None


def _toml_cure(text: str, message: str) -> str:
    """Guess from the parser's message what the author did, and say how to mend it."""
    if found := _LINE_NUMBER.search(message):
        line = text.split("\n")[int(found[1]) - 1]
        if _INVISIBLE_SPACE.search(line):
            return "That line has a no-break or invisible space, as pasted text often does. Type it again."
        if grouped := _GROUPED_DIGITS.search(line):
            return f"A number cannot have a comma in it. Write {grouped[1]} without one, or with a point."
    if any(quote in text for quote in _CURLY_QUOTES):
        return 'Use straight quotes ("), not curly ones, round values.'
    if "\\" in message or "hex" in message:
        return "Put text with backslashes in single quotes: '...' or '''...'''."
    return "Mend that line; text and values with units go in quotes."


def validated(kind: type[_Model], table: Any, root: str = "", context: object = None) -> _Model:
    """Check a table against its model, and report the first fault. `root` is its place in the file."""
    try:
        return kind.model_validate(table, context=context)
    except ValidationError as failure:
        error = failure.errors()[0]
    place = _place(root, error["loc"])
    message = _in_own_terms(kind, error) or _message(error)
    raise GraderError(f"{place}: {message}" if place else message)


def _place(root: str, keys: Sequence[str | int]) -> str:
    """Write the path to a value as in `parts[2].marks`, counting from 1."""
    place = root
    for key in keys:
        if isinstance(key, int):
            place += f"[{key + 1}]"
        elif not _is_name_of_type(key):
            place += f".{key}"
    return place.lstrip(".")


def _is_name_of_type(key: str) -> bool:
    """Recognise the alternative of a union, which Pydantic puts among the keys when it has tried it."""
    return key in ("str", "int", "float") or "[" in key or "-float" in key


def _in_own_terms(kind: type[BaseModel], error: Mapping[str, Any]) -> str | None:
    """Word an error in a table of one of the lists, with the keys or the words that this table takes."""
    lists = kind.listed_tables() if issubclass(kind, Table) else {}
    path = error["loc"]
    if len(path) < 2 or path[0] not in lists:
        return None
    fields = lists[path[0]].model_fields
    if error["type"] == "model_type" and len(path) == 2:
        found = shortened(repr(error["input"]))
        example = f"{{ {next(iter(fields))} = ... }}"
        return f"this must be a table like {example}, but it is {found}. Its keys are {joined(fields)}."
    if error["type"] == "missing" and len(path) == 3 and get_origin(fields[path[2]].annotation) is Literal:
        words = map(repr, get_args(fields[path[2]].annotation))
        return f"this is missing. Add it, as {joined(words, 'or')}."
    return None


def refuse_misplaced(file: Mapping[str, Any]) -> None:
    """Refuse a problem's own key that stands inside a table, and a model without its heading."""
    for name in ("parameters", "model"):
        table = file[name] if isinstance(file.get(name), dict) else {}
        for key in table.keys() & _OWN_KEYS:
            # A parameter may have any name, but it is never a list.
            if name == "model" or isinstance(table[key], list):
                raise GraderError(f"{key} stands under [{name}]. Move it above the file's first [table].")
    for key in ("nodes", "elements", "supports", "loads", "boundaries"):
        if key in file:
            raise GraderError(f"{key} belongs to the model. Put it below a line that reads [model].")


def _message(error: Mapping[str, Any]) -> str:
    if error["type"] == "value_error":
        return str(error["ctx"]["error"])
    found = shortened(repr(error["input"]))
    if cure := _CURES.get(error["type"]):
        return cure.format(found=found, **error.get("ctx", {}))
    requirement = error["msg"].replace("Input", "this")
    return f"{requirement}, but it is {found}. Change it."
