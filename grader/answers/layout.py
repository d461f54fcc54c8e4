"""Finding the rows and cells of a typed vector or matrix, in MATLAB, Python or pasted form."""

import re
from dataclasses import dataclass

from grader.answers.text import Unreadable

_LABEL = re.compile(r"(^|[,;|\n\[{(] ?| (?=[^\W\d]+_?\d))([^\W\d]\w{0,20}(?:[(\[][\d, ]{1,8}[)\]])?) ?=")
_NAME = re.compile(r"[\[{]?[^\W\d][^=]{0,40}= ?")
_NEXT_ROW = re.compile(r"[\]})] ?[,;]?\s?[\[{(]")
_NEXT_SQUARE_ROW = re.compile(r"[\]}] ?[,;]?\s?[\[{]")
_MODULE = r"(?:np\.|numpy\.|sp\.)?"
_CALL = re.compile(rf"([^\[{{]*?){_MODULE}(?:array|[mM]atrix|(diag)) ?\( ?([\[{{].*[\]}}]) ?\)", re.S)
_BARE_DIAGONAL = re.compile(
    rf"{_MODULE}diag ?(?:\(((?:[^()\[{{]|\([^()]*\))*+)\)|[\[{{]([^\[\]{{}}]*+)[\]}}])"
)
_IDENTITY = re.compile(rf"{_MODULE}eye ?\(([1-9])\)")
_TRANSPOSE = re.compile(r"(?:[.^]?T\b|\^t\b|\.?')")
_LONGEST_DIAGONAL = 24


@dataclass(frozen=True)
class Layout:
    before: str
    rows: list[str]
    after: str
    is_diagonal: bool
    is_transposed: bool

    def arranged(self, cells: list[list[str]]) -> list[list[str]]:
        """The cells of the matrix that is meant, from those of the rows as typed."""
        cells = _mirrored(cells)
        if len({len(row) for row in cells}) != 1:
            raise Unreadable("Its rows are empty or differ in length.")
        if self.is_diagonal:
            entries = [cell for row in cells for cell in row]
            if min(len(cells), len(cells[0])) > 1 or len(entries) > _LONGEST_DIAGONAL:
                raise Unreadable(f"diag takes one list of up to {_LONGEST_DIAGONAL} entries.")
            places = range(len(entries))
            return [[entries[row] if row == column else "0" for column in places] for row in places]
        return [list(column) for column in zip(*cells, strict=True)] if self.is_transposed else cells


def _mirrored(cells: list[list[str]]) -> list[list[str]]:
    """A symmetric matrix from one half of it."""
    size = len(cells)
    half = [[cell for cell in row if not re.fullmatch(r"sym\w*\.?", cell, re.I)] for row in cells]
    lengths = [len(row) for row in half]
    if size > 1 and lengths == list(range(size, 0, -1)):
        return [[half[min(i, j)][abs(j - i)] for j in range(size)] for i in range(size)]
    if size > 1 and lengths == list(range(1, size + 1)):
        return [[half[max(i, j)][min(i, j)] for j in range(size)] for i in range(size)]
    return cells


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
    text, is_diagonal = _without_call(text)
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
    rows, after = [row for each in rows if (row := each.strip("[]{} ,|"))], after.strip()
    transpose = _TRANSPOSE.match(after)
    after = after[transpose.end() :].strip() if transpose else after
    return Layout(before.strip(), rows, after, is_diagonal, bool(transpose))


def _without_call(text: str) -> tuple[str, bool]:
    """Brackets in place of `np.array(...)`, `diag(...)` or `eye(n)`, and whether they hold a diagonal."""
    if "eye" in text:
        text = _IDENTITY.sub(lambda found: f"diag({'|'.join('1' * int(found[1]))})", text, count=1)
    if text.count("diag") == 1:
        text = _BARE_DIAGONAL.sub(lambda found: f"diag([{found[1] or found[2] or ''}])", text)
    call = _CALL.match(text)
    return (call[1] + call[3] + text[call.end() :], bool(call[2])) if call else (text, False)


def _round_list(text: str) -> tuple[int, int] | None:
    """The span of the first round brackets that hold a list, and not mere arithmetic."""
    depth = start = 0
    for found in re.finditer("[()]", text):
        if found[0] == "(":
            start, depth = start if depth else found.start(), depth + 1
        elif (depth := depth - 1) == 0 and re.search(r"[;|\n]|,|\d -?\.?\d", text[start : found.end()]):
            return start, found.end()
    return None
