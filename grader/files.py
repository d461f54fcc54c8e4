"""Reading users' files as bytes and text, and finding the files we ship."""

import codecs
import re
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
_CODE_PAGES = [*(f"cp{number}" for number in (*range(1250, 1258), 932, 949, 950)), "gb18030"]
_SYMBOLS = "°²³µ×·–±\xa0"
# In the wrong code page, signs or letters of another script turn up in a word, as in `£ukasz Wa³êsa`.
_SIGN, _LETTER = "[¡-©«-¯¹¼-¾\ufffd\u0370-\u1fff\u3000-\uffdc]", "[A-Za-z]"
_NO_WORD = re.compile(f"{_LETTER}{_SIGN}|{_SIGN}{_LETTER}|{_LETTER}{{3}}³|³{_LETTER}|ń[aeou]|\ufffd")
_CHINESE_SURNAMES = (
    "王李张刘陈杨黄赵吴周徐孙马朱胡郭何高林罗郑梁谢宋唐许韩冯邓曹彭曾肖田董袁潘于蒋蔡余杜叶程苏魏吕丁任沈"
    "姚卢姜崔钟谭陆汪范金石廖贾夏韦付方白邹孟熊秦邱江尹薛闫段雷侯龙史陶黎贺顾毛郝龚邵万钱严覃武戴莫孔向汤"
)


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


def decode(data: bytes, name: str, notices: list[str], code_page: str | None = None) -> str:
    """Text from bytes. What is not Unicode is in `code_page`, or else in a guessed one, with a notice."""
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
        if code_page:
            return _in_code_page(data, name, code_page)
        salvaged = data.decode(errors="replace")
        # A code page almost never happens to spell a UTF-8 character.
        if len(salvaged) - len(salvaged.encode("ascii", "ignore")) > 2 * salvaged.count("\ufffd"):
            notices.append(
                f"{name}: byte {error.start} is damaged, and was read as \ufffd. Check the text there."
            )
            return salvaged
        encoding = _code_page(data)
        text = data.decode(encoding, errors="replace")
        notices.append(
            f"{name}: not UTF-8, so read as {encoding}. If names look wrong, save it as UTF-8, "
            "or name a table's code page with --encoding."
        )
    return text if text.isascii() else unicodedata.normalize("NFC", text.lstrip("\ufeff"))


def check_code_page(code_page: str | None) -> None:
    try:
        b"a".decode(code_page or "ascii", errors="replace")
    except (LookupError, ValueError):
        raise GraderError(f"--encoding: '{code_page}' is not known. Give one like cp1250 or gbk.") from None


def _in_code_page(data: bytes, name: str, code_page: str) -> str:
    try:
        return unicodedata.normalize("NFC", data.decode(code_page))
    except UnicodeError:
        raise GraderError(f"{name}: it is not in {code_page}. Give another --encoding, or none.") from None


def _code_page(data: bytes) -> str:
    from chardet import detect_all

    # Figures would drown the few accented words that tell code pages apart.
    lines = b"\n".join(line for line in data[:500_000].splitlines() if not line.isascii())
    sample = re.sub(rb"\d+", b"", lines)[:20_000]
    if set(sample) <= {*range(128), *_SYMBOLS.encode("cp1252")} and _spells_words(sample, "cp1252"):
        return "cp1252"
    # Names are unlike the running text that the detector knows, and Chinese ones most of all.
    chinese = re.findall(r"[^\0-\x7f]+", sample.decode("gbk", errors="replace"))
    surnames = sum(word[0] in _CHINESE_SURNAMES for word in chinese)
    if 4 * surnames >= len(chinese) > 0 and _spells_words(sample, "gbk"):
        return "gb18030"
    guesses = detect_all(sample, ignore_threshold=True, include_encodings=_CODE_PAGES, compat_names=False)
    scores = {
        codecs.lookup(guess["encoding"]).name: guess["confidence"] for guess in guesses if guess["encoding"]
    }
    if "cp1252" in scores:
        # It is the likeliest, unless it gives Icelandic letters, which stand where Turkish has its own.
        scores["cp1252"] *= 0.8 if re.search(b"[\xdd\xde\xf0\xfd\xfe]", sample) else 1.15
    return max(scores, key=lambda name: (_spells_words(sample, name), scores[name]), default="cp1252")


def _spells_words(sample: bytes, encoding: str) -> bool:
    return not _NO_WORD.search(sample.decode(encoding, errors="replace"))
