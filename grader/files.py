"""Reading users' files as bytes and text, and finding the files we ship."""

import codecs
import re
import unicodedata
from pathlib import Path

from grader import limits
from grader.errors import GraderError
from grader.notices import Effect, Notice

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Zero bytes this near the start tell UTF-16, or a file that is not text.
_START_BYTES = 400
_REPLACEMENT = "\ufffd"

_CODE_PAGES = [*(f"cp{number}" for number in (*range(1250, 1258), 932, 949, 950)), "gb18030"]
_SEARCHED_BYTES = 500_000
_SAMPLE_BYTES = 20_000
_ASCII_AND_UNIT_SIGNS = {*range(128), *"°²³µ×·–±\xa0".encode("cp1252")}
# The Western code page is the likeliest, unless it gives Icelandic letters, which stand where Turkish has
# its own. The detector's confidence in it is multiplied by one of these weights.
_ICELANDIC_LETTER = re.compile(b"[\xdd\xde\xf0\xfd\xfe]")
_WESTERN_WEIGHT = 1.15
_ICELANDIC_WEIGHT = 0.8
# In the wrong code page, signs or letters of another script turn up in a word, as in `£ukasz Wa³êsa`.
_SIGN = "[¡-©«-¯¹¼-¾\ufffd\u0370-\u1fff\u3000-\uffdc]"
_LETTER = "[A-Za-z]"
_GARBLED_WORD = re.compile(f"{_LETTER}{_SIGN}|{_SIGN}{_LETTER}|{_LETTER}{{3}}³|³{_LETTER}|ń[aeou]|\ufffd")
_NON_ASCII_WORD = re.compile(r"[^\0-\x7f]+")
# A text is taken for a list of Chinese names if this share of its words begin with a common surname.
_SURNAME_SHARE = 0.25
_CHINESE_SURNAMES = (
    "王李张刘陈杨黄赵吴周徐孙马朱胡郭何高林罗郑梁谢宋唐许韩冯邓曹彭曾肖田董袁潘于蒋蔡余杜叶程苏魏吕丁任沈"
    "姚卢姜崔钟谭陆汪范金石廖贾夏韦付方白邹孟熊秦邱江尹薛闫段雷侯龙史陶黎贺顾毛郝龚邵万钱严覃武戴莫孔向汤"
)


def shipped(folder: str) -> Path:
    """Find `problems` or `templates`, which lie inside the package in a wheel and beside it in a checkout."""
    package = Path(__file__).parent
    return package / folder if (package / folder).is_dir() else package.parent / folder


def read_bytes(path: Path, most: int = limits.FILE_BYTES) -> bytes:
    try:
        if path.exists() and not path.is_file():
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
    """Turn bytes into text. What is not Unicode is read in `code_page`, or else in a guessed one."""
    encoding = _unicode_encoding(data)
    try:
        return _normalized(data.decode(encoding))
    except UnicodeDecodeError as error:
        bad_byte = error.start
    if encoding != "utf-8":
        raise GraderError(f"{name}: byte {bad_byte} is damaged. Save it again as UTF-8.")
    if 0 in data[:_START_BYTES]:
        raise GraderError(f"{name}: this is not a text file. Save it as CSV, or as UTF-8 text.")
    if code_page:
        return _in_code_page(data, name, code_page)
    salvaged = data.decode(errors="replace")
    if _is_mostly_utf8(salvaged):
        sentence = (
            f"{name}: byte {bad_byte} is damaged, and was read as {_REPLACEMENT}. Check the text there."
        )
        summary = f"These files have a damaged byte, which was read as {_REPLACEMENT}. Check their text"
        notices.append(Notice(sentence, "damaged-byte", Effect.MAY_MOVE_MARKS, summary, name))
        return salvaged
    guess = _guess_code_page(data)
    cure = "If names look wrong, save it as UTF-8, or name a table's code page with --encoding"
    sentence = f"{name}: not UTF-8, so read as {guess}. {cure}."
    summary = f"Each of these files is not UTF-8, so its code page was guessed. {cure}"
    notices.append(Notice(sentence, "guessed-encoding", Effect.MAY_MOVE_MARKS, summary, f"{name} ({guess})"))
    return _normalized(data.decode(guess, errors="replace"))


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


def _unicode_encoding(data: bytes) -> str:
    """Tell the encoding from a byte-order mark, or from the zero bytes that UTF-16 puts beside ASCII."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    start = data[:_START_BYTES]
    if start.count(0) <= len(start) / 4:
        return "utf-8"
    return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"


def _normalized(text: str) -> str:
    return text if text.isascii() else unicodedata.normalize("NFC", text.lstrip("\ufeff"))


def _is_mostly_utf8(salvaged: str) -> bool:
    """Say whether most of what is not ASCII could be read, which a code page almost never gives by chance."""
    non_ascii = len(salvaged) - len(salvaged.encode("ascii", "ignore"))
    damaged = salvaged.count(_REPLACEMENT)
    return non_ascii - damaged > damaged


def _guess_code_page(data: bytes) -> str:
    from chardet import detect_all

    # Figures would drown the few accented words that tell code pages apart.
    lines = b"\n".join(line for line in data[:_SEARCHED_BYTES].splitlines() if not line.isascii())
    sample = re.sub(rb"\d+", b"", lines)[:_SAMPLE_BYTES]
    if set(sample) <= _ASCII_AND_UNIT_SIGNS and _spells_words(sample, "cp1252"):
        return "cp1252"
    # Names are unlike the running text that the detector knows, and Chinese ones most of all.
    if _holds_chinese_names(sample):
        return "gb18030"
    guesses = detect_all(sample, ignore_threshold=True, include_encodings=_CODE_PAGES, compat_names=False)
    scores = {
        codecs.lookup(guess["encoding"]).name: guess["confidence"] for guess in guesses if guess["encoding"]
    }
    if "cp1252" in scores:
        scores["cp1252"] *= _ICELANDIC_WEIGHT if _ICELANDIC_LETTER.search(sample) else _WESTERN_WEIGHT
    return max(scores, key=lambda name: (_spells_words(sample, name), scores[name]), default="cp1252")


def _holds_chinese_names(sample: bytes) -> bool:
    words = _NON_ASCII_WORD.findall(sample.decode("gbk", errors="replace"))
    surnames = sum(word[0] in _CHINESE_SURNAMES for word in words)
    return bool(words) and surnames >= _SURNAME_SHARE * len(words) and _spells_words(sample, "gbk")


def _spells_words(sample: bytes, encoding: str) -> bool:
    return not _GARBLED_WORD.search(sample.decode(encoding, errors="replace"))
