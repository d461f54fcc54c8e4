"""Finding our codes on a page."""

from collections.abc import Iterator
from typing import NamedTuple

import cv2
import numpy as np
import zxingcpp

from grader.fem.system import Array
from grader.scanning.files import Pixels
from grader.sheets.answer_sheet.codes import CORNERS, PageCode, parsed

_ENOUGH = 3
_QR_ONLY = zxingcpp.barcode_formats_from_str("QRCode")


class Sighting(NamedTuple):
    """Where the corners of a page's codes lie: on the sheet in millimetres, and in the scan in pixels."""

    on_sheet: Array
    in_scan: Array


def find_codes(pixels: Pixels) -> dict[PageCode, Sighting]:
    """Return each page of an answer sheet that shows in a scan. Other codes are passed over."""
    found: dict[PageCode, dict[int, Array]] = {}
    for version, scale in _versions(pixels):
        for barcode in zxingcpp.read_barcodes(version, formats=_QR_ONLY):
            if ours := parsed(barcode.text):
                code, corner = ours
                at = barcode.position
                points = [
                    (each.x, each.y) for each in (at.top_left, at.top_right, at.bottom_right, at.bottom_left)
                ]
                found.setdefault(code, {}).setdefault(corner, np.array(points) / scale)
        if any(len(corners) >= _ENOUGH for corners in found.values()):
            break
    return {code: _sighting(corners) for code, corners in found.items()}


def _versions(pixels: Pixels) -> Iterator[tuple[Pixels, float]]:
    """Yield the scan, and then copies in which a faint, speckled, streaked or small code may be read."""
    yield pixels, 1
    smooth = cv2.GaussianBlur(pixels, (0, 0), 1.0)
    yield np.asarray(cv2.normalize(smooth, smooth, 0, 255, cv2.NORM_MINMAX)), 1
    yield np.asarray(cv2.morphologyEx(pixels, cv2.MORPH_OPEN, np.ones((3, 3), np.uint8))), 1
    if max(pixels.shape) < 2000:
        larger = cv2.resize(pixels, None, fx=2, fy=2, interpolation=cv2.INTER_CUBIC)
        yield np.asarray(larger), 2


def _sighting(corners: dict[int, Array]) -> Sighting:
    on_sheet = []
    for corner in corners:
        place = CORNERS[corner]
        on_sheet += [
            (place.x, place.y),
            (place.right, place.y),
            (place.right, place.bottom),
            (place.x, place.bottom),
        ]
    return Sighting(np.array(on_sheet, dtype=float), np.concatenate(list(corners.values())))
