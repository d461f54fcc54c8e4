"""Reading users' files as bytes and text, and finding the files we ship."""

import codecs
import unicodedata
from pathlib import Path

from grader import limits
from grader.errors import GraderError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [f"cp{number}" for number in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 932, 949, 950)]


def shipped(folder: str) -> Path:
    """`problems` or `templates`: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).parent
    return package / folder if (package / folder).is_dir() else package.parent / folder


def read_bytes(path: Path, most: int = limits.FILE_BYTES) -> bytes:
    try:
        if path.is_dir() or (path.exists() and not path.is_file()):
            raise GraderError(f"{path}: this is not a file. Give the path of a file.")
        if path.stat().st_size > most:
            raise GraderError(
                f"{path}: the file is over the limit of {most // limits.MEGABYTE} MB. "
                "Check that it is the right file, or split it."
            )
        return path.read_bytes()
    except OSError as error:
        raise GraderError(f"{path}: {error.strerror}. Check the path and its permissions.") from None


def decode(data: bytes, name: str, notices: list[str]) -> str:
    """Text from bytes. A guessed code page is added to `notices`."""
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), "utf-8")
    start = data[:400]
    if encoding == "utf-8" and start.count(0) > len(start) / 4:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise GraderError(f"{name}: byte {error.start} is damaged. Save it again as UTF-8.") from None
        if 0 in start:
            raise GraderError(f"{name}: this is not a text file. Save it as CSV, or as UTF-8 text.") from None
        salvaged = data.decode(errors="replace")
        # A code page almost never happens to spell a UTF-8 character.
        if len(salvaged) - len(salvaged.encode("ascii", "ignore")) > 2 * salvaged.count("\ufffd"):
            notices.append(
                f"{name}: byte {error.start} is damaged, and was read as \ufffd. Check the text there."
            )
            return salvaged
        encoding = _code_page(data)
        text = data.decode(encoding, errors="replace")
        notices.append(f"{name}: not UTF-8, so read as {encoding}. If names look wrong, save it as UTF-8.")
    return text if text.isascii() else unicodedata.normalize("NFC", text.lstrip("\ufeff"))


def _code_page(data: bytes) -> str:
    from charset_normalizer import from_bytes

    # Figures would drown the few accented words that tell code pages apart.
    words = b" ".join(word for word in data[:500_000].replace(b",", b" ").split() if not word.isascii())
    matches = from_bytes(words[:5000], cp_isolation=[*_CODE_PAGES, "gb18030"])
    best = matches.best()
    if best is None:
        return "cp1252"
    western = next((match for match in matches if "cp1252" in match.could_be_from_charset), None)
    is_latin = best.encoding in ("cp1250", "cp1254", "cp1257")
    only_symbols = not set(words) - set(range(128)) - set("°²³µ×·–±\xa0".encode("cp1252"))
    if only_symbols or (western is not None and (is_latin or western.chaos <= best.chaos)):
        return "cp1252"
    return best.encoding
