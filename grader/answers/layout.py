"""Finding the rows and cells of a typed vector or matrix, in MATLAB, Python or pasted form."""

import re
from dataclasses import dataclass

from grader.answers.text import Unreadable

_LABEL = re.compile(r"(^|[,;|\n\[{(] ?| (?=[^\W\d]+_?\d))([^\W\d]\w{0,20}(?:[(\[][\d, ]{1,8}[)\]])?) ?=")
_NAME = re.compile(r"[\[{]?[^\W\d][^=]{0,40}= ?")
_NEXT_ROW = re.compile(r"[\]})] ?[,;]?\s?[\[{(]")
_NEXT_SQUARE_ROW = re.compile(r"[\]}] ?[,;]?\s?[\[{]")


@dataclass(frozen=True)
class Layout:
    before: str
    rows: list[str]
    after: str


def strip_labels(text: str) -> tuple[str, list[str]]:
    """Without `u2 =` or `T1 = ..., T2 = ...`, and the labels. Of a chain of equals, the last link."""
    if "=" not in text:
        return text, []
    if text.count("=") == 1 and (name := _NAME.match(text)):
        return text[name.end() :].strip(), []
    labels = [found[2] for found in _LABEL.finditer(text)]
    rest = _LABEL.sub(lambda found: found[1] if found[1] != " " else " | ", text)
    if "=" in rest and len(labels) > 1:
        raise Unreadable("It has several equations. Give just the values.")
    return re.sub(" +", " ", rest.rpartition("=")[2]).strip(), labels


def split_rows(text: str) -> Layout:
    """What stands before and after the brackets, and the rows between them, with `|` or as typed."""
    text = re.sub(r"^(?:np\.|numpy\.|sp\.)?(?:array|[mM]atrix) ?\((.*[\]}])\)", r"\1", text, flags=re.S)
    before, body, after, next_row = "", text, "", _NEXT_SQUARE_ROW
    if opener := re.search(r"[\[{]", text):
        start, end = opener.start(), max(text.rfind("]"), text.rfind("}"))
        if len(re.findall(r"[\[{]", text)) != len(re.findall(r"[\]}]", text)) or end < start:
            raise Unreadable("A bracket has no partner.")
        before, body, after = text[:start], text[start : end + 1], text[end + 1 :]
    elif span := _round_list(text):
        before, body, after, next_row = text[: span[0]], text[span[0] : span[1]], text[span[1] :], _NEXT_ROW
        body = body[1:-1].strip()
        body = body[1:-1] if _NEXT_ROW.search(body) and body[0] == "(" and body[-1] == ")" else body
    if next_row.search(body):
        rows = [re.sub(r"[;\n]", "|", row) for row in next_row.split(body)]
    else:
        lines = [line.strip("[]{} ;,") for line in body.split("\n")]
        # Within lines a semicolon parts cells, as where the comma is the decimal mark.
        in_lines = len(lines) > 1 and all(";" in line for line in lines if line)
        rows = [line.replace(";", "|") for line in lines] if in_lines else ";".join(lines).split(";")
    return Layout(before.strip(), [row for each in rows if (row := each.strip("[]{} ,|"))], after.strip())


def _round_list(text: str) -> tuple[int, int] | None:
    """The span of the first round brackets that hold a list, and not mere arithmetic."""
    depth = start = 0
    for found in re.finditer("[()]", text):
        if found[0] == "(":
            start, depth = start if depth else found.start(), depth + 1
        elif (depth := depth - 1) == 0 and re.search(r"[;|\n]|,|\d -?\.?\d", text[start : found.end()]):
            return start, found.end()
    return None
