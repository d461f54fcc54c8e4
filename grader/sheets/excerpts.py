"""Taking single questions from a printed solution, which is much faster than laying them out again.

Both engines leave an empty mark in a page's content where a question starts, and mark the footer. What lies
between those marks is drawn on pages of the feedback, which has footers and page numbers of its own.
"""

import io
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from pikepdf import Array, Dictionary, Name, NameTree, NumberTree, Page, Pdf, PdfError

from grader.notation.blocks import Excerpt, Heading, Reprint
from grader.sheets.anchors import HEADROOM, destination

# The margins of the standard templates, in points.
_TOP_MARGIN = 20 * 72 / 25.4
_BOTTOM_MARGIN = 22 * 72 / 25.4
_ROUNDING = 0.5
# After its mark, TeX may undo a move of the origin that it made for the question before.
_QUESTION = re.compile(rb"/Artifact\s*<</Type\s*/Page>>\s*BDC\s*EMC(?:\s*1 0 0 1 \S+ \S+ cm)?")
_FOOTER = re.compile(rb"/Artifact\s*<<[^>]*/Subtype\s*/Footer")
_TEXT_OR_PICTURE = re.compile(rb"\b(?:T[Jj]|Do)\b")
_TAG = re.compile(rb"<<[^<>]*/MCID \d+[^<>]*>>\s*BDC")


@dataclass(frozen=True)
class Wanted:
    """A question to be reprinted."""

    heading: Heading
    parts: Sequence[str]  # their anchors


@dataclass(frozen=True)
class _Strip:
    """What one question has on one page, between two heights above its foot."""

    question: str
    page: int
    content: bytes
    top: float
    bottom: float


class _CannotBeCut(Exception):
    """The file lacks some of our marks."""


def reprints(solution: Path, questions: Sequence[str], wanted: Mapping[str, Wanted]) -> list[Reprint] | None:
    """Arrange the wanted questions on pages, or return None if the file cannot be cut up.

    `questions` has the anchor of every question in the file, in order.
    """
    try:
        with Pdf.open(io.BytesIO(solution.read_bytes())) as document:
            places = _places(document)
            top = float(document.pages[0].mediabox[3]) - _TOP_MARGIN
            strips = list(_strips(document, questions, places, top))
        return _arranged([strip for strip in strips if strip.question in wanted], wanted, places, top)
    except (_CannotBeCut, PdfError, KeyError):
        return None


def _places(document: Pdf) -> dict[str, tuple[int, float]]:
    """Return the page and the height of each destination."""
    numbers = {page.obj.objgen: number for number, page in enumerate(document.pages)}
    return {
        str(name): (numbers[place[0].objgen], float(place[3]) - HEADROOM)
        for name, place in NameTree(document.Root["/Names"]["/Dests"]).items()
    }


def _strips(
    document: Pdf, questions: Sequence[str], places: Mapping[str, tuple[int, float]], top: float
) -> Iterator[_Strip]:
    current = ""  # the title stands before the first question
    for number, page in enumerate(document.pages):
        body, *footer = _FOOTER.split(page["/Contents"].read_bytes())
        contents = _QUESTION.split(body)
        starting = [question for question in questions if places[destination(question)][0] == number]
        if not footer or len(contents) != len(starting) + 1:
            raise _CannotBeCut
        cuts = [places[destination(question)][1] for question in starting]
        for question, content, above, below in zip(
            [current, *starting], contents, [top, *cuts], [*cuts, _BOTTOM_MARGIN], strict=True
        ):
            if _TEXT_OR_PICTURE.search(content):
                yield _Strip(question, number, content, above, below)
            current = question


def _arranged(
    strips: Sequence[_Strip],
    wanted: Mapping[str, Wanted],
    places: Mapping[str, tuple[int, float]],
    top: float,
) -> list[Reprint]:
    """Set the strips one below another, on as few pages as will hold them in order."""
    pages: list[Reprint] = []
    started: set[str] = set()
    free_from = 0.0
    for strip in strips:
        height = strip.top - strip.bottom
        if not pages or free_from - height < _BOTTOM_MARGIN - _ROUNDING:
            pages.append(Reprint())
            free_from = top
        question = wanted[strip.question]
        anchors = [part for part in question.parts if places[destination(part)][0] == strip.page]
        is_first = strip.question not in started
        started.add(strip.question)
        page = pages[-1]
        pages[-1] = replace(
            page,
            excerpts=[*page.excerpts, Excerpt(strip.page, strip.content, free_from - strip.top)],
            anchors=[*page.anchors, *anchors, *[strip.question] * is_first],
            headings=[*page.headings, *[question.heading] * is_first],
        )
        free_from -= height
    return pages


def draw(document: Pdf, source: Pdf, pages: Sequence[Reprint]) -> None:
    """Draw excerpts of `source` on the last pages of `document`, which were left empty for them."""
    for page, reprint in zip(document.pages[-len(pages) :], pages, strict=True):
        commands = []
        for number, excerpt in enumerate(reprint.excerpts):
            original = source.pages[excerpt.page]
            form = document.make_stream(
                # Its tags belong to the other file.
                _TAG.sub(b" BMC", excerpt.content),
                Type=Name.XObject,
                Subtype=Name.Form,
                BBox=Array(list(original.mediabox)),
                Resources=document.copy_foreign(source.make_indirect(original["/Resources"])),
            )
            page.add_resource(form, Name.XObject, Name(f"/Excerpt{number}"))
            commands.append(f"q 1 0 0 1 0 {excerpt.lift:.2f} cm /Excerpt{number} Do Q")
        content = "\n".join(commands)
        if Name.StructTreeRoot in document.Root:
            _tag(document, page)
            content = f"/P<</MCID 0>>BDC\n{content}\nEMC"
        page.contents_add(f"{content}\n".encode(), prepend=True)


def _tag(document: Pdf, page: Page) -> None:
    """Add a page to the end of a document's tags, as one paragraph."""
    root = document.Root.StructTreeRoot
    whole = root.K[0]
    paragraph = document.make_indirect(Dictionary(Type=Name.StructElem, S=Name.P, P=whole, Pg=page.obj, K=0))
    whole.K.append(paragraph)
    key = int(root.ParentTreeNextKey)
    root.ParentTree = document.make_indirect(root.ParentTree)
    NumberTree(root.ParentTree)[key] = Array([paragraph])
    page.obj.StructParents = key
    root.ParentTreeNextKey = key + 1
