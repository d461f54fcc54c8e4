"""What programs and calculators print, as plain notation.

Each rule undoes one habit of one program. None depends on another, and none decides what an answer means.
"""

import re

from grader import limits
from grader.answers.latex import without_latex
from grader.answers.text import Unreadable, normalise

_SPELLINGS = {
    # Python, MATLAB and Octave
    "python_power": (r"\*\*", "^"),
    "elementwise": (r"\.(?=[/^']|\*(?!\*))(?<![a-z]{2}\.)", ""),
    "module": (r"\b(?:np|numpy|sp|sympy|math|torch)\.(?!log\()(?=[a-zA-Z])", ""),
    "natural_logarithm": (r"\b(?:np|numpy|sp|sympy|math)\.log(?=\()|\bLog(?=\[)", "ln"),
    "data_type": (r",\s{0,3}dtype ?= ?[\w.']+(?=\))", ""),
    "continuation": (r"(?<=[^\n.]{2})\.\.\. ?\n", " "),
    # Mathematica
    "exponent": (r"(?<=[\d.])(?:`[\d.]{0,20})?\*\^", "e"),
    "precision": (r"(?<=[\d.])`[\d.]{0,20}", ""),
    "display": (r" ?// ?(?:MatrixForm|N)\b", ""),
    # Calculators and Word
    "calculator_unit": (r"(?<![\w)\]}])_(?=[a-zA-Z°])", ""),
    "word_matrix": ("[■█]", ""),
    "drawn_bracket": ("[⎡⎢⎣⎤⎥⎦⎛⎜⎝⎞⎟⎠⎧⎨⎩⎪⎫⎬⎭│┌┐└]", " "),
}
_SPELLING = re.compile("|".join(f"(?P<{name}>{pattern})" for name, (pattern, _) in _SPELLINGS.items()))
_QUANTITY = re.compile(
    r'Quantity\[([^"]{1,2000}?), ?(\(?"[^\[\]]{1,80})\]'  # Mathematica
    r"|<?Quantity\(([^']{1,2000}?), ?('[^']{1,80}')\)>?"  # Pint
)
_BARS = re.compile(r"\|([^|\s,;][^|,;\n]{0,100})(?<! )\|")
_COMMENT = re.compile(r"(?:(?<=[;\]])|(?<=[;\]] ))%+ ?([^\n]+)|(?<= )(?:#|//) ?([^\W\d][^\n]*)")

# A line that says nothing of the values: a command, or the size and kind of what follows.
_SIZE = r"\d+ ?[×x] ?\d+"
_CAPTION = re.compile(
    rf"(?:>>>?|octave:\d+>|In ?\[\d+\]:=?|julia>) ?[\w.() ]*|Diagonal Matrix|[-+|: ]{{3,}}(?<=--.)"
    rf"|(?:{_SIZE}|\d+-element) (?:[a-zA-Z][\w{{}}, ]{{4,60}}):?(?: \(\d+ nonzeros\))?"
)
_NAME = re.compile(rf"([^\W\d][\w()\[\]]{{0,30}} ?[=:])(?: {_SIZE}(?: double| single)?)?")
_SCALE = r"1(?:\.0+)?e[-+]\d+"
_SCALE_LINE = re.compile(rf"([-+\d.e^()]{{1,20}}) ?[*×]|Common scale factor is ({_SCALE})")
# Where the line breaks have been lost, MATLAB's own spelling of the factor still shows what is meant.
_SCALE_IN_LINE = re.compile(rf"(\w{{1,30}} = (?:{_SIZE} )?)?(1\.0+e[-+]\d\d+ \*) ([-\d. ]+)")
_COLUMNS = re.compile(r"Columns? \d+(?: (?:through|and|to) \d+)?:?")
_SPARSE_SIZE = re.compile(r"Compressed Column Sparse \(rows = (\d{1,3}), cols = (\d{1,3}),.*")
_SPARSE_ENTRY = re.compile(r"\((\d{1,3}), ?(\d{1,3})\)(?: ->)?[ \t]+([-+\d.e]+)")
_ACCOUNTED = re.compile(r"(?<![^\t\n]) ?\(([\d,.]+)\) ?(?![^\t\n])")


def plain(text: str, is_one: bool) -> str:
    """Return any typed or pasted text in the notation that the tokenizer reads.

    Where the answer `is_one` value, bars round it are an absolute value and not the walls of a cell.
    """
    text = without_latex(normalise(text))
    if "■" in text or "█" in text:
        text = text.replace("@", ";")
    text = _QUANTITY.sub(_with_its_unit, text)
    if is_one:
        text = _BARS.sub(r" abs(\1)", text)
    text = _SPELLING.sub(lambda found: _SPELLINGS[str(found.lastgroup)][1], text)
    text = _COMMENT.sub(lambda found: f" ({found[1] or found[2]})", text)
    if one_line := _SCALE_IN_LINE.fullmatch(text):
        text = f"{one_line[2]}\n{one_line[3]}"
    if "\t" in text:
        text = _ACCOUNTED.sub(r"-\1", text)
    if "\n" in text:
        text = _from_lines([line.strip(" ") for line in text.split("\n") if line.strip()])
    # A tab parts the cells of a spreadsheet, but within brackets or after a name it is only a space.
    is_spreadsheet = not re.search(r"[=:\[]", text)
    return re.sub(" +", " ", text.replace("\t", " & " if is_spreadsheet else " ")).strip()


def _with_its_unit(quantity: re.Match[str]) -> str:
    value, unit = filter(None, quantity.groups())
    return value + " " + re.sub("[\"']", "", unit)


def _from_lines(lines: list[str]) -> str:
    """Return a printed matrix without its captions, and with its name and its factor on the same line."""
    lines = [line for line in lines if not _CAPTION.fullmatch(line)]
    name = ""
    if len(lines) > 1 and (found := _NAME.fullmatch(lines[0])):
        name = found[1]
        lines = lines[1:]
    factor = _SCALE_LINE.fullmatch(lines[0]) if len(lines) > 1 else None
    body = lines[1:] if factor else lines
    if body and all(_SPARSE_ENTRY.fullmatch(line) or _SPARSE_SIZE.fullmatch(line) for line in body):
        body = _from_sparse(body)
    elif body and _COLUMNS.fullmatch(body[0]):
        body = _side_by_side(body)
    text = "\n".join(body)
    if factor:
        return f"{name} {factor[1] or factor[2]}*[{text}]"
    return text if "\t" in text else f"{name} {text}"


def _side_by_side(lines: list[str]) -> list[str]:
    """Join the blocks in which a wide matrix is printed, each under a line like `Columns 1 through 4`."""
    blocks: list[list[str]] = []
    width = 0
    for line in lines:
        if not _COLUMNS.fullmatch(line):
            blocks[-1].append(line)
            continue
        numbers = re.findall(r"\d{1,9}", line)
        if int(numbers[0]) != width + 1:
            raise Unreadable("Some of its columns are missing.")
        width = int(numbers[-1])
        blocks.append([])
    if len({len(block) for block in blocks}) > 1:
        raise Unreadable("Its blocks of columns differ in height.")
    return [" ".join(pieces) for pieces in zip(*blocks, strict=True)]


def _from_sparse(lines: list[str]) -> list[str]:
    """Write out a matrix that is printed as its entries other than zero, each after its row and column."""
    entries = {(int(found[1]), int(found[2])): found[3] for found in map(_SPARSE_ENTRY.match, lines) if found}
    stated = _SPARSE_SIZE.fullmatch(lines[0])
    corners = [*entries, (int(stated[1]), int(stated[2]))] if stated else list(entries)
    # SciPy counts from 0, and the others from 1.
    first = min(1, *(min(corner) for corner in corners))
    rows = range(first, max(row for row, _ in corners) + 1)
    columns = range(first, max(column for _, column in corners) + 1)
    if 2 * len(rows) * len(columns) > limits.CELL_CHARACTERS:
        raise Unreadable("It has far too many entries.")
    return [" ".join(entries.get((row, column), "0") for column in columns) for row in rows]
