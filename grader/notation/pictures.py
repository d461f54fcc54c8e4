"""A picture, as a drawing that is nothing else."""

import base64
import io
from functools import lru_cache

from grader.notation.drawing import Drawing, Raster

_TALLEST = 85


@lru_cache(64)
def picture_drawing(jpeg: str, width: float, description: str) -> Drawing:
    """Return a drawing of a JPEG in base 64, at most `width` millimetres wide."""
    from PIL import Image

    across, down = Image.open(io.BytesIO(base64.b64decode(jpeg))).size
    scale = min(width / across, max(_TALLEST, width) / down)
    return Drawing(description, picture=Raster(jpeg, (across, down), (across * scale, down * scale)))
