"""Cutting and joining finished PDFs, and giving them their titles and bookmarks."""

import io
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from pikepdf import (
    Array,
    Dictionary,
    Name,
    NameTree,
    Object,
    ObjectStreamMode,
    OutlineItem,
    Pdf,
    StreamDecodeLevel,
)

from grader.notation.blocks import Block, Heading, Reprint, Sheet, Together
from grader.notation.markup import spans
from grader.sheets import excerpts
from grader.sheets.anchors import HEADROOM
from grader.sheets.latex_places import Layout

_LANGUAGE = "en"
# A bookmark shows the page from this many points above its heading's baseline.
_HEADROOM = 20


class Contents(NamedTuple):
    """The title of a sheet's file, and what its bookmarks say."""

    title: str
    first_bookmark: str
    headings: Sequence[Heading]

    @classmethod
    def of(cls, sheet: Sheet) -> "Contents":
        reprinted = (heading for page in sheet.reprints for heading in page.headings)
        return cls(sheet.full_title, sheet.title, [*_bookmarked(sheet.blocks), *reprinted])


def _bookmarked(blocks: Iterable[Block]) -> Iterator[Heading]:
    for block in blocks:
        if isinstance(block, Together):
            yield from _bookmarked(block.blocks)
        elif isinstance(block, Heading) and block.has_bookmark:
            yield block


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


def count(pdf: bytes) -> int:
    return len(_opened(pdf).pages)


def split(pdf: bytes, sheets: Iterable[tuple[Contents, Layout]]) -> list[bytes]:
    """Cut what TeX has printed into a file for each sheet."""
    whole = _opened(pdf)
    parts = []
    first = 0
    for contents, layout in sheets:
        end = first + (layout.page_count or len(whole.pages))
        part = Pdf.new()
        part.pages.extend(whole.pages[first:end])
        _describe(part, contents.title, _bookmarks(contents, layout, len(part.pages)))
        _add_destinations(part, layout)
        parts.append(_saved(part))
        first = end
    return parts


def _bookmarks(contents: Contents, layout: Layout, page_count: int) -> list[OutlineItem]:
    """Return bookmarks for the title and for each chapter, with those of their questions under them."""
    chapters = [OutlineItem(_encodable(contents.first_bookmark), 0)]
    # An exam's own template may repeat its headings, or number its pages in another way.
    is_sound = len(contents.headings) == len(layout.headings)
    if not (is_sound and all(1 <= place.page <= page_count for place in layout.headings)):
        return chapters
    for heading, place in zip(contents.headings, layout.headings, strict=True):
        text = "".join(text for _, text in spans(heading.text))
        bookmark = OutlineItem(_encodable(text), place.page - 1, "XYZ", top=round(place.height + _HEADROOM))
        siblings = chapters[-1].children if heading.level else chapters
        siblings.append(bookmark)
    return chapters


def _add_destinations(document: Pdf, layout: Layout) -> None:
    destinations = NameTree.new(document)
    for name, place in layout.anchors.items():
        if 1 <= place.page <= len(document.pages):
            page = document.pages[place.page - 1].obj
            destinations[name] = Array([page, Name.XYZ, 0, round(place.height + HEADROOM, 2), 0])
    document.Root.Names = Dictionary(Dests=destinations.obj)


def _describe(document: Pdf, title: str, bookmarks: Iterable[OutlineItem]) -> None:
    document.docinfo[Name.Title] = _encodable(title)
    document.Root.Lang = _LANGUAGE
    document.Root.ViewerPreferences = Dictionary(DisplayDocTitle=True)
    with document.open_outline() as outline:
        outline.root.extend(bookmarks)


def _encodable(text: str) -> str:
    return text.encode(errors="replace").decode()


def with_reprints(pdf: bytes, source: Path, reprints: Sequence[Reprint]) -> bytes:
    """Fill the pages that a sheet has left empty for excerpts of `source`."""
    whole = _opened(pdf)
    original = _opened(source.read_bytes())
    excerpts.draw(whole, original, reprints)
    return _saved(whole)


def join_for_duplex(title: str, sheets: Iterable[tuple[Path, str]]) -> bytes:
    """Join files so that each starts on a fresh sheet of paper.

    Each comes with its footer, which names its bookmark and goes on any page that is added.
    """
    whole = Pdf.new()
    bookmarks = []
    for path, footer in sheets:
        bookmarks.append(OutlineItem(_encodable(footer), len(whole.pages)))
        pages = _opened(path.read_bytes()).pages
        whole.pages.extend(pages)
        if len(pages) % 2:
            _add_blank(whole, f"{footer}    Page {len(pages) + 1}    This page is blank.")
    _share_fonts(whole)
    _describe(whole, title, bookmarks)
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
