"""Simulated paper: printing a sheet, writing in its boxes, and passing it through a copier."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing
from pathlib import Path

import cv2
import numpy as np
import pikepdf
import pypdfium2

from grader.notation.plates import Rectangle
from grader.scanning.files import Pixels
from grader.scanning.lining_up import PIXELS_PER_MM
from grader.sheets.answer_sheet.sheet import AnswerSheet
from grader.specs.picture import PDFIUM

_CLEAR_OF_THE_LINES = 1.2  # millimetres


def filled_in(
    pdf: Path, sheet: AnswerSheet, writing: Mapping[str, Pixels], random: np.random.Generator
) -> Iterator[Pixels]:
    """Yield the pages of a sheet with writing in its boxes, by their labels in answer-boxes.csv."""
    for paper, page in zip(printed(pdf), sheet.pages, strict=False):
        for box in page.boxes:
            for label, outline in box.labelled_outlines.items():
                if label in writing:
                    write_in(paper, outline, writing[label], random)
        yield paper


def printed(pdf: Path) -> list[Pixels]:
    """Return the pages of a PDF, as paper to write on."""
    with PDFIUM, closing(pypdfium2.PdfDocument(pdf)) as document:
        bitmaps = (page.render(scale=PIXELS_PER_MM * 25.4 / 72, grayscale=True) for page in document)
        return [np.array(bitmap.to_pil().convert("L")) for bitmap in bitmaps]


def write_in(paper: Pixels, box: Rectangle, writing: Pixels, random: np.random.Generator) -> None:
    """Put writing somewhere in a box, as small as it must be to fit."""
    room = box.grown(-min(_CLEAR_OF_THE_LINES, box.height / 8))
    left, top, width, height = (round(side * PIXELS_PER_MM) for side in room)
    scale = min(1, width / writing.shape[1], height / writing.shape[0])
    size = [max(1, int(side * scale)) for side in writing.shape[::-1]]
    fitted = cv2.resize(writing, size, interpolation=cv2.INTER_AREA)
    left += int(random.uniform(0, 0.6) * (width - size[0]))
    top += int(random.uniform(0.2, 0.8) * (height - size[1]))
    region = paper[top : top + size[1], left : left + size[0]]
    np.minimum(region, fitted, out=region)


def copied(paper: Pixels, random: np.random.Generator) -> Pixels:
    """Return a page as an office copier gives it: askew, soft, grainy and perhaps upside down."""
    height, width = paper.shape
    angle = random.normal(0, 0.7) + 180 * (random.uniform() < 0.25)
    turn = cv2.getRotationMatrix2D((width / 2, height / 2), angle, random.uniform(0.96, 1.0))
    turn[:, 2] = turn[:, 2] + random.normal(0, PIXELS_PER_MM, 2)
    askew = cv2.warpAffine(paper, turn, (width, height), borderValue=(255,))
    soft = cv2.GaussianBlur(askew, (0, 0), random.uniform(0.4, 0.9))
    black = random.uniform(15, 60)
    white = random.uniform(228, 252)
    grain = random.standard_normal(paper.shape, np.float32) * random.uniform(1, 4)
    return (black + soft * np.float32((white - black) / 255) + grain).clip(0, 255).astype(np.uint8)


def save_as_pdf(pages: Iterable[Pixels], path: Path) -> None:
    """Write pages as a copier does, with a JPEG picture on each."""
    document = pikepdf.Pdf.new()
    for pixels in pages:
        height, width = pixels.shape
        picture = document.make_stream(
            cv2.imencode(".jpg", pixels, [cv2.IMWRITE_JPEG_QUALITY, 70])[1].tobytes(),
            Subtype=pikepdf.Name.Image,
            Width=width,
            Height=height,
            ColorSpace=pikepdf.Name.DeviceGray,
            BitsPerComponent=8,
            Filter=pikepdf.Name.DCTDecode,
        )
        across, down = (side / PIXELS_PER_MM * 72 / 25.4 for side in (width, height))
        page = document.add_blank_page(page_size=(across, down))
        page.add_resource(picture, pikepdf.Name.XObject, pikepdf.Name.Scan)
        page.contents_add(f"{across:.2f} 0 0 {down:.2f} 0 0 cm /Scan Do".encode())
    document.save(path, deterministic_id=True)
