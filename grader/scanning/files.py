"""The pages in a copier's or a camera's files, as grey pixels."""

import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np
import pypdfium2
from numpy.typing import NDArray
from PIL import Image, ImageOps
from pypdfium2.raw import FPDF_PAGEOBJ_IMAGE

from grader import limits
from grader.errors import GraderError
from grader.specs.picture import PDFIUM

Pixels = NDArray[np.uint8]
SUFFIXES = (".pdf", ".png", ".jpg", ".jpeg", ".tif", ".tiff", ".heic", ".heif")
_FORMATS = ["PNG", "JPEG", "TIFF"]
# A page is drawn at about 200 dpi. A photograph keeps more, since the page fills only a part of it.
_PDF_PIXELS = 2400
_IMAGE_PIXELS = 3200
# In a grey scan, more than this share of the ink is neither black nor white.
_FEWEST_GREYS = 0.04
_DECODING_ERRORS = (OSError, ValueError, SyntaxError, EOFError, TypeError, pypdfium2.PdfiumError)


class Scan(NamedTuple):
    pixels: Pixels
    is_one_bit: bool  # or compressed by JBIG2, which may swap one digit for another


class Undecodable(Exception):
    """A page's data is damaged."""


def count_pages(path: Path) -> int:
    """Return the number of pages in a file, or refuse it. No page is decoded."""
    if path.stat().st_size > limits.SCAN_BYTES:
        raise GraderError(
            f"{path}: it is over {limits.SCAN_BYTES // limits.MEGABYTE:,} MB. Scan in smaller batches."
        )
    count = 0
    try:
        for count, pixels in enumerate(_pdf_sizes(path) if _is_pdf(path) else _image_sizes(path), 1):
            if count > limits.SCAN_PAGES:
                raise GraderError(f"{path}: it has over {limits.SCAN_PAGES:,} pages. Split it.")
            if pixels > limits.SCAN_PIXELS:
                raise Image.DecompressionBombError
    except (Image.DecompressionBombError, Image.DecompressionBombWarning):
        raise GraderError(
            f"{path}, page {max(count, 1)}: it has over {limits.SCAN_PIXELS:,} pixels. "
            "Scan it again in grey at 200 or 300 dpi."
        ) from None
    except (GraderError, PermissionError):
        raise
    except _DECODING_ERRORS as error:
        raise GraderError(f"{path}: {_why_not_opened(path, error)}") from None
    if not count:
        raise GraderError(f"{path}: it has no pages. Scan it again, or leave it out.")
    return count


def _why_not_opened(path: Path, error: Exception) -> str:
    if getattr(error, "err_code", None) == pypdfium2.raw.FPDF_ERR_PASSWORD:
        return "it is locked by a password. Save a copy without one."
    if _start_of(path)[4:8] == b"ftyp":
        return "it is a HEIC picture or a film, which cannot be read. Save it as a JPEG."
    return "it is damaged, or is not a PDF, PNG, JPEG or TIFF file. Copy or scan it again, or leave it out."


def _start_of(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(1024)


def _is_pdf(path: Path) -> bool:
    return b"%PDF-" in _start_of(path)


@contextmanager
def _pdf(path: Path) -> Iterator[pypdfium2.PdfDocument]:
    with closing(pypdfium2.PdfDocument(path)) as document:
        yield document


def _images_on(page: pypdfium2.PdfPage) -> list[pypdfium2.PdfImage]:
    return list(page.get_objects([FPDF_PAGEOBJ_IMAGE]))


def _pdf_sizes(path: Path) -> list[int]:
    """Return the pixels in the largest picture on each page."""
    sizes = []
    with PDFIUM, _pdf(path) as document:
        if len(document) > limits.SCAN_PAGES:
            return [0] * len(document)
        count = len(document)
    # An open document keeps every picture that it has met.
    for start in range(0, count, 50):
        with PDFIUM, _pdf(path) as document:
            for index in range(start, min(count, start + 50)):
                with closing(document[index]) as page:
                    shapes = [image.get_px_size() for image in _images_on(page)]
                sizes.append(max((width * height for width, height in shapes), default=0))
    return sizes


def _image_sizes(path: Path) -> Iterator[int]:
    with warnings.catch_warnings():
        # Pillow only warns of a TIFF file that is cut short, and would leave out its later pages.
        warnings.simplefilter("error", Image.DecompressionBombWarning)
        warnings.filterwarnings("error", "Corrupt EXIF|Truncated File", module="PIL.TiffImagePlugin")
        try:
            with Image.open(path, formats=_FORMATS) as image:
                # The further frames of a phone's JPEG are previews, and not pages.
                count = getattr(image, "n_frames", 1) if image.format == "TIFF" else 1
                sizes = []
                for index in range(min(count, limits.SCAN_PAGES + 1)):
                    image.seek(index)
                    sizes.append(image.width * image.height)
        except UserWarning as warning:
            raise OSError(str(warning)) from None
    yield from sizes


def read_page(path: Path, index: int) -> Scan:
    """Return one page of a file, counting from zero."""
    try:
        return _pdf_page(path, index) if _is_pdf(path) else _image_page(path, index)
    except _DECODING_ERRORS as error:
        raise Undecodable from error


def _pdf_page(path: Path, index: int) -> Scan:
    with PDFIUM, _pdf(path) as document, closing(document[index]) as page:
        is_one_bit = any(map(_is_one_bit_picture, _images_on(page)))
        pixels = _in_grey(page.render(scale=_PDF_PIXELS / max(page.get_size()), grayscale=True).to_pil())
    return Scan(pixels, is_one_bit)


def _is_one_bit_picture(picture: pypdfium2.PdfImage) -> bool:
    """Judge a picture as it is stored, since drawing it on a page smooths its edges into greys."""
    if "JBIG2Decode" in picture.get_filters() or picture.get_metadata().bits_per_pixel == 1:
        return True
    return _has_no_greys(_in_grey(picture.get_bitmap().to_pil()))


def _image_page(path: Path, index: int) -> Scan:
    with Image.open(path, formats=_FORMATS) as image:
        image.seek(index)
        image.draft("L", (_IMAGE_PIXELS // 2, _IMAGE_PIXELS // 2))
        pixels = _in_grey(ImageOps.exif_transpose(image))
    is_one_bit = _has_no_greys(pixels)
    if (scale := _IMAGE_PIXELS / max(pixels.shape)) < 1:
        size = [max(1, round(side * scale)) for side in pixels.shape[::-1]]
        pixels = np.asarray(cv2.resize(pixels, size, interpolation=cv2.INTER_AREA))
    return Scan(pixels, is_one_bit)


def _in_grey(image: Image.Image) -> Pixels:
    if image.mode.startswith("I"):
        return (np.asarray(image) >> 8).astype(np.uint8)
    if image.has_transparency_data:
        image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA"))
    return np.array(image.convert("L"))


def _has_no_greys(pixels: Pixels) -> bool:
    counts = np.bincount(pixels[::3].ravel(), minlength=256)
    return bool(counts[60:196].sum() < _FEWEST_GREYS * counts[:196].sum())
