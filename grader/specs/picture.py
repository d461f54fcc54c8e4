"""A problem's own picture. Whatever its format, only its pixels are kept, so it can carry no script."""

import base64
import io
import tempfile
import threading
from contextlib import closing, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from grader import limits
from grader.errors import GraderError
from grader.files import read_bytes

if TYPE_CHECKING:
    from PIL.Image import Image as Picture

_LONGEST_SIDE = 1600
_JPEG_QUALITY = 88
_PDF_SIGNATURE = b"%PDF"
_BINARY_SIGNATURES = (_PDF_SIGNATURE, b"\x89PNG", b"\xff\xd8")
# An SVG's first tag may follow a long comment.
_SVG_PREAMBLE_BYTES = 4000
_FROM_16_TO_8_BITS = 65535 / 255
# PDFium must never be used by two threads at once.
PDFIUM = threading.Lock()


def load_picture(path: Path) -> str:
    """Read a PNG, JPEG, SVG or PDF, and return it as a JPEG on white, in base 64."""
    from PIL import Image

    data = read_bytes(path, limits.PICTURE_BYTES)
    try:
        image = _pixels(data)
    except Image.DecompressionBombError:
        raise GraderError(f"{path}: it has over {limits.PICTURE_PIXELS:,} pixels. Make it smaller.") from None
    except (OSError, ValueError, RuntimeError, SyntaxError):
        raise GraderError(f"{path}: it cannot be read as a PNG, JPEG, SVG or PDF. Export it again.") from None
    image.thumbnail((_LONGEST_SIDE, _LONGEST_SIDE))
    paper = Image.new("RGB", image.size, "white")
    paper.paste(image, mask=image)
    content = io.BytesIO()
    paper.save(content, "JPEG", quality=_JPEG_QUALITY)
    return base64.b64encode(content.getvalue()).decode()


def _pixels(data: bytes) -> "Picture":
    """Decode a picture of any format that we take, the right way up and in RGBA."""
    from PIL import Image, ImageOps

    if b"<svg" in data[:_SVG_PREAMBLE_BYTES] and not data.startswith(_BINARY_SIGNATURES):
        data = _svg_as_pdf(data)
    if data.startswith(_PDF_SIGNATURE):
        image = _first_page(data)
    else:
        image = Image.open(io.BytesIO(data), formats=["PNG", "JPEG"])
    if image.width * image.height > limits.PICTURE_PIXELS:
        raise Image.DecompressionBombError
    image = ImageOps.exif_transpose(image)
    has_16_bit_greys = image.mode.startswith("I")
    if has_16_bit_greys:
        image = image.point(lambda level: level / _FROM_16_TO_8_BITS)
    return image.convert("RGBA")


def _svg_as_pdf(data: bytes) -> bytes:
    import typst

    source = b'#set page(width: auto, height: auto, margin: 0pt)\n#image("picture.svg")'
    # In a folder of its own, it can link to no other file.
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "picture.svg").write_bytes(data)
        Path(folder, "page.typ").write_bytes(source)
        pdf = typst.compile(str(Path(folder, "page.typ")), root=folder)
    assert isinstance(pdf, bytes)
    return pdf


def _first_page(data: bytes) -> "Picture":
    import pypdfium2

    with PDFIUM:
        document = pypdfium2.PdfDocument(data)
        page = document[0]
        image = page.render(scale=_LONGEST_SIDE / max(page.get_size())).to_pil().copy()
        document.close()
    return image


def first_page_text(pdf: bytes) -> str:
    """Return the text on the first page of a PDF, or an empty string if it is no PDF."""
    import pypdfium2

    with PDFIUM, suppress(pypdfium2.PdfiumError), closing(pypdfium2.PdfDocument(pdf)) as document:
        return str(document[0].get_textpage().get_text_range())
    return ""
