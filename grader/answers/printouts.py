"""What programs and calculators print, as plain notation.

Each rule undoes one habit of one program. None depends on another, and none decides what an answer means.
"""

import re

from grader import limits
from grader.answers.latex import without_latex
from grader.answers.text import AMBIGUOUS, Unreadable, normalise

_SPELLINGS = {
    # Python, MATLAB and Octave
    "python_power": (r"\*\*", "^"),
    "elementwise": (r"\.(?=[/^']|\*(?!\*))(?<![a-z]{2}\.)", ""),
    "module": (r"\b(?:np|numpy|sp|sympy|math|torch)\.(?!log\()(?=[a-zA-Z])", ""),
    "natural_logarithm": (r"\b(?:np|numpy|sp|sympy|math)\.log(?=\()|\bLog(?=\[)", "ln"),
    "data_type": (r",\s{0,3}dtype ?= ?[\w.']+(?=\))", ""),
    "continuation": (r"(?<=[^\n.]{2})\.\.\. ?\n", " "),
    "output_number": (r"\bOut ?\[\d{1,5}\](?://\w{1,20})? ?[:=]", ""),
    "zero_imaginary_part": (r"(?<=[\d.]) ?[-+] ?0(?:\.0*+)?(?:e[-+]00)?[ij]\b", ""),
    "fortran_exponent": (r"(?<=\.\d)[dD](?=[-+]\d)|(?<=\d\d)[dD](?=[-+]\d)", "e"),
    "symbolic_caption": (r"(?<![^=\n] )(?:^|(?<= ))\(sym(?: \d+×\d+ matrix)?\)", ""),
    # Mathematica
    "exponent": (r"(?<=[\d.])(?:`[\d.]{0,20})?\*\^", "e"),
    "precision": (r"(?<=[\d.])`[\d.]{0,20}", ""),
    "display": (r" ?// ?(?:MatrixForm|N)\b", ""),
    # Calculators, Word and prose
    "calculator_unit": (r"(?<![\w)\]}])_(?=[a-zA-Z°])", ""),
    "times": (r"(?<=[\d)\]] )times(?= [\d(\[])", "*"),
    "minus": (r"\b(?:[mM]inus|[nN]egative) (?=\.?\d)", "- "),
    "calculator_minus": (r"\(-\) ?(?=[\d.])", "-"),
    "bracketed_power": (r"\([x×*] ?(?=10\^)", "*("),
    "at": (r"(?<= )@ ?(?=[a-z]+ ?[\d=])", "at "),
    "that_is": (r"\bi\.e\.,? (?=[a-zA-Z]{4})", ""),
    "abbreviation": (r"(?:(?<=[aA]pprox)|(?<=\bca)|(?<=[aA]ns))\.(?=\d)", ". "),
    "word_matrix": ("[■█]", ""),
    "drawn_bracket": ("[⎡⎢⎣⎤⎥⎦⎛⎜⎝⎞⎟⎠⎧⎨⎩⎪⎫⎬⎭│┌┐└]", " "),
}
_SPELLING = re.compile("|".join(f"(?P<{name}>{pattern})" for name, (pattern, _) in _SPELLINGS.items()))
_QUANTITY = re.compile(
    r'Quantity\[([^"]{1,2000}?), ?(\(?"[^\[\]]{1,80})\]'  # Mathematica
    r"|<?Quantity\(([^']{1,2000}?), ?('[^']{1,80}')\)>?"  # Pint
)
_SIZE = r"\d+ ?[×x] ?\d+"
# What may stand round a whole answer, and the same in plain notation.
_WRAPPERS = {
    re.compile(r"\*\*([^*]+)\*\*\.?"): r"\1",
    re.compile(r"(?:Decimal|mpf|Float)\('([^']+)'\)"): r"\1",
    re.compile(r"\(([-\d.e]+)[-+]0j\)"): r"\1",
    re.compile(r"<([^<>,]+,[^<>]+)>([^<>]*)"): r"[\1]\2",
    re.compile(
        r"(?:\(?[a-e]\) (?=-?[\d.\[]|\w+ ?=)|Ans\. |(?:I|We) (?:get|got|found) )(.+)", re.DOTALL
    ): r"\1",
    re.compile(rf"(\w{{1,30}} = ){_SIZE} (-?[\d.]+(?: -?[\d.]+)+)"): r"\1\2",
    re.compile(r"c\(([-+\d.e ]+,[-+\d.e, ]+)\)"): r"(\1)",
}
_BARS = re.compile(r"\|([^|\s,;][^|,;\n]{0,100})(?<! )\|")
# After a number, % is per cent, unless a unit follows it.
_COMMENT = re.compile(
    r"(?:(?<=[;\]])|(?<=[;\]] )|(?<= )(?=% ?[a-zA-Z]{1,3}(?:/|$)))%+ ?([^\n]+)"
    r"|(?<= )(?:#|//) ?([^\W\d][^\n]*)"
)

# A line that says nothing of the values: a command, or the size and kind of what follows.
_CAPTION = re.compile(
    rf"(?:>>>?|octave:\d+>|In ?\[\d+\]:=?|julia>) ?[\w.() ]*|Diagonal Matrix|[-+|: ]{{3,}}(?<=--.)"
    rf"|(?:{_SIZE}|\d+-element) (?:[a-zA-Z][\w{{}}, ]{{4,60}}):?(?: \(\d+ nonzeros\))?"
)
_NAME = re.compile(rf"([^\W\d][\w()\[\]]{{0,30}} ?[=:])(?: {_SIZE}(?: double| single)?)?")
_SCALE = r"1(?:\.0+)?e[-+]\d+"
_SCALE_LINE = re.compile(rf"([-+\d.e^()]{{1,20}}) ?[*×]|Common scale factor is ({_SCALE})")
# Where the line breaks have been lost, MATLAB's own spelling of the factor still shows what is meant.
_SCALE_IN_LINE = re.compile(rf"(?:\w{{1,30}} = (?:{_SIZE} )?)?(1\.0+e[-+]\d\d+ \*) ([-\d. ]+)")
_SIZE_OR_FACTOR = re.compile(r"(?:\w{1,30} ?= ?)?\(?\d[x×]\d\)? ?\[")
_COLUMNS = re.compile(r"Columns? \d+(?: (?:through|and|to) \d+)?:?")
_SPARSE_SIZE = re.compile(r"Compressed Column Sparse \(rows = (\d{1,3}), cols = (\d{1,3}),.*")
_SPARSE_ENTRY = re.compile(r"\((\d{1,3}), ?(\d{1,3})\)(?: ->)?[ \t]+([-+\d.e]+)")
_ACCOUNTED = re.compile(r"(?<![^\t\n]) ?\(([\d,.]+)\) ?(?![^\t\n])")


def plain(text: str, is_one: bool) -> str:
    """Return any typed or pasted text in the notation that the tokenizer reads.

    Where the answer `is_one` value, bars round it are an absolute value and not the walls of a cell.
    """
    text = without_latex(normalise(text))
    for wrapper, template in _WRAPPERS.items():
        if wrapped := wrapper.fullmatch(text):
            text = wrapped.expand(template)
    if "■" in text or "█" in text:
        text = text.replace("@", ";")
    text = _QUANTITY.sub(_with_its_unit, text)
    if is_one:
        text = _BARS.sub(r" abs(\1)", text)
    text = _SPELLING.sub(lambda found: _SPELLINGS[str(found.lastgroup)][1], text)
    text = _COMMENT.sub(lambda found: f" ({found[1] or found[2]})", text)
    if one_line := _SCALE_IN_LINE.fullmatch(text):
        text = f"{one_line[1]}\n{one_line[2]}"
    if _SIZE_OR_FACTOR.match(text):
        raise Unreadable("What stands before its bracket may be its size or a factor.", AMBIGUOUS)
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
    lines = _without_numbering(lines)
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


def _without_numbering(lines: list[str]) -> list[str]:
    """Drop the bullets, or the `1.`, `2.` and so on, before the items of a list."""
    items = [line.partition(" ") for line in lines]
    for style in ("{}.", "{})", "({})", "×"):
        is_numbered = all(marker == style.format(number) for number, (marker, _, _) in enumerate(items, 1))
        if is_numbered and all(rest and not rest.endswith(".") for _, _, rest in items):
            return [rest for _, _, rest in items]
    # A dash before a number would be its sign.
    if all(re.match(r"[-*] [^\W\d][\w ]{0,30}[=:]", line) for line in lines):
        return [rest for _, _, rest in items]
    return lines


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
