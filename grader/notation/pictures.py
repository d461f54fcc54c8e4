"""A picture, as a drawing that is nothing else."""

import base64
import io
from functools import lru_cache

from grader.notation.drawing import Drawing, Raster

_TALLEST = 85


def _pixels(jpeg: str) -> tuple[int, int]:
    from PIL import Image

    return Image.open(io.BytesIO(base64.b64decode(jpeg))).size


@lru_cache(64)
def picture_drawing(jpeg: str, width: float, description: str) -> Drawing:
    """Return a drawing of a JPEG in base 64, at most `width` millimetres wide."""
    across, down = _pixels(jpeg)
    return picture_at_scale(jpeg, max(across / width, down / max(_TALLEST, width)), description)


def picture_at_scale(jpeg: str, pixels_per_mm: float, description: str) -> Drawing:
    across, down = _pixels(jpeg)
    size = (across / pixels_per_mm, down / pixels_per_mm)
    return Drawing(description, picture=Raster(jpeg, (across, down), size))
