"""A problem's own picture. Whatever its format, only its pixels are kept, so it can carry no script."""

import base64
import io
import tempfile
import threading
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from grader import limits
from grader.errors import GraderError
from grader.files import read_bytes

_LONGEST_SIDE = 1600
# PDFium must never be used by two threads at once.
_PDFIUM = threading.Lock()


def load_picture(path: Path) -> str:
    """As a JPEG, in base 64."""
    from PIL import Image, ImageOps

    data = read_bytes(path, limits.PICTURE_BYTES)
    try:
        if b"<svg" in data[:4000] and not data.startswith((b"%PDF", b"\x89PNG", b"\xff\xd8")):
            data = _svg_as_pdf(data)
        image = (
            _first_page(data)
            if data.startswith(b"%PDF")
            else Image.open(io.BytesIO(data), formats=["PNG", "JPEG"])
        )
        if image.width * image.height > limits.PICTURE_PIXELS:
            raise Image.DecompressionBombError
        image = ImageOps.exif_transpose(image)
        image = (image.point(lambda level: level / 257) if image.mode.startswith("I") else image).convert(
            "RGBA"
        )
    except Image.DecompressionBombError:
        raise GraderError(f"{path}: it has over {limits.PICTURE_PIXELS:,} pixels. Make it smaller.") from None
    except (OSError, ValueError, RuntimeError, SyntaxError):
        raise GraderError(f"{path}: it cannot be read as a PNG, JPEG, SVG or PDF. Export it again.") from None
    image.thumbnail((_LONGEST_SIDE, _LONGEST_SIDE))
    paper, content = Image.new("RGB", image.size, "white"), io.BytesIO()
    paper.paste(image, mask=image)
    paper.save(content, "JPEG", quality=88)
    return base64.b64encode(content.getvalue()).decode()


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


def _first_page(data: bytes) -> Any:
    import pypdfium2

    with _PDFIUM:
        document = pypdfium2.PdfDocument(data)
        page = document[0]
        image = page.render(scale=_LONGEST_SIDE / max(page.get_size())).to_pil().copy()
        document.close()
    return image


def first_page_text(pdf: bytes) -> str:
    """Nothing, if it is no PDF."""
    import pypdfium2

    with _PDFIUM, suppress(pypdfium2.PdfiumError), closing(pypdfium2.PdfDocument(pdf)) as whole:
        return str(whole[0].get_textpage().get_text_range())
    return ""
