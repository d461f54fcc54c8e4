"""Cutting and joining finished PDFs. PDFium is not thread-safe, so all use of it holds one lock."""

import ctypes
import io
import re
from collections.abc import Iterable, Sequence
from contextlib import closing, suppress
from pathlib import Path

import pypdfium2 as pdfium
import pypdfium2.raw as raw

from grader.files import PDFIUM


def _saved(document: pdfium.PdfDocument) -> bytes:
    """Without the date and the random id that would make each run's file differ."""
    buffer = io.BytesIO()
    document.save(buffer)
    document.close()
    data = re.sub(rb"(?<=/CreationDate\(D:)\d{14}", b"20000101000000", buffer.getvalue(), count=1)
    return data[:-400] + re.sub(rb"(?<=<)[0-9A-F]{32}(?=>)", b"0" * 32, data[-400:])


def split(pdf: bytes, page_counts: Sequence[int]) -> list[bytes]:
    parts, first = [], 0
    with PDFIUM, closing(pdfium.PdfDocument(pdf)) as whole:
        for count in page_counts:
            part = pdfium.PdfDocument.new()
            part.import_pages(whole, list(range(first, first + count)))
            first += count
            parts.append(_saved(part))
    return parts


def first_page_text(pdf: bytes) -> str:
    """Nothing, if it is no PDF."""
    with PDFIUM, suppress(pdfium.PdfiumError), closing(pdfium.PdfDocument(pdf)) as whole:
        return str(whole[0].get_textpage().get_text_range())
    return ""


def join_for_duplex(sheets: Iterable[tuple[Path, str]]) -> bytes:
    """Each file starts on a fresh sheet of paper. Its footer text goes on any page that is added."""
    with PDFIUM:
        whole = pdfium.PdfDocument.new()
        for path, footer in sheets:
            with closing(pdfium.PdfDocument(path.read_bytes())) as sheet:
                whole.import_pages(sheet)
                if len(sheet) % 2:
                    page = whole.new_page(*sheet.get_page_size(0))
                    _write(whole, page, f"{footer}    Page {len(sheet) + 1}    This page is blank.")
                    page.close()
        return _saved(whole)


def _write(document: pdfium.PdfDocument, page: pdfium.PdfPage, text: str) -> None:
    line = raw.FPDFPageObj_NewTextObj(document, b"Times-Roman", 9.0)
    encoded = ctypes.create_string_buffer((text + "\0").encode("utf-16-le", "replace"))
    raw.FPDFText_SetText(line, ctypes.cast(encoded, raw.FPDF_WIDESTRING))
    raw.FPDFPageObj_Transform(line, 1, 0, 0, 1, 57, 36)
    raw.FPDFPage_InsertObject(page, line)
    page.gen_content()
