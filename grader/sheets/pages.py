"""Cutting and joining finished PDFs."""

import io
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from pathlib import Path

from pikepdf import Dictionary, Name, Object, ObjectStreamMode, Pdf, StreamDecodeLevel


def _saved(document: Pdf) -> bytes:
    """The same pages always give the same bytes."""
    buffer = io.BytesIO()
    document.save(
        buffer,
        deterministic_id=True,
        object_stream_mode=ObjectStreamMode.generate,
        stream_decode_level=StreamDecodeLevel.none,
        fix_metadata_version=False,
    )
    return buffer.getvalue()


def _opened(pdf: bytes) -> Pdf:
    return Pdf.open(io.BytesIO(pdf))


def split(pdf: bytes, page_counts: Sequence[int]) -> list[bytes]:
    whole, parts = _opened(pdf), []
    for first, end in pairwise(accumulate(page_counts, initial=0)):
        part = Pdf.new()
        part.pages.extend(whole.pages[first:end])
        parts.append(_saved(part))
    return parts


def followed_by(pdf: bytes, appendix: Path) -> bytes:
    whole = _opened(pdf)
    whole.pages.extend(_opened(appendix.read_bytes()).pages)
    return _saved(whole)


def join_for_duplex(sheets: Iterable[tuple[Path, str]]) -> bytes:
    """Each file starts on a fresh sheet of paper. Its footer text goes on any page that is added."""
    whole = Pdf.new()
    for path, footer in sheets:
        pages = _opened(path.read_bytes()).pages
        whole.pages.extend(pages)
        if len(pages) % 2:
            _add_blank(whole, f"{footer}    Page {len(pages) + 1}    This page is blank.")
    _share_fonts(whole)
    return _saved(whole)


def _add_blank(document: Pdf, text: str) -> None:
    _, _, width, height = map(float, document.pages[-1].mediabox)
    page = document.add_blank_page(page_size=(width, height))
    font = Dictionary(
        Type=Name.Font, Subtype=Name.Type1, BaseFont=Name("/Times-Roman"), Encoding=Name.WinAnsiEncoding
    )
    page.add_resource(font, Name.Font, Name.Footer)
    page.contents_add(f"BT /Footer 9 Tf 57 36 Td <{text.encode('cp1252', 'replace').hex()}> Tj ET".encode())


def _share_fonts(document: Pdf) -> None:
    """Every student's file brings its own copy of each."""
    first: dict[bytes, Object] = {}
    for each in document.objects:
        if isinstance(each, Dictionary) and each.get(Name.Type) == Name.FontDescriptor:
            for key in (key for key in ("/FontFile", "/FontFile2", "/FontFile3") if key in each):
                each[key] = first.setdefault(each[key].read_raw_bytes(), each[key])
