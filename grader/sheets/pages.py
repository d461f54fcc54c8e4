"""Cutting and joining finished PDFs."""

import io
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from pathlib import Path

from pikepdf import Dictionary, Name, Object, ObjectStreamMode, Pdf, StreamDecodeLevel


def _saved(document: Pdf) -> bytes:
    """Return a document's bytes, which are always the same for the same pages."""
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
    """Cut a PDF into files with these numbers of pages."""
    whole = _opened(pdf)
    parts = []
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
    """Join files so that each starts on a fresh sheet of paper. Its footer goes on any page added."""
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
    """Keep one copy of each font, where every student's file has brought its own."""
    first: dict[bytes, Object] = {}
    for item in document.objects:
        if isinstance(item, Dictionary) and item.get(Name.Type) == Name.FontDescriptor:
            for key in ("/FontFile", "/FontFile2", "/FontFile3"):
                if key in item:
                    item[key] = first.setdefault(item[key].read_raw_bytes(), item[key])
