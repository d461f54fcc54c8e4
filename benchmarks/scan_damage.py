"""Things that befall a page between the exam hall and the scan. Each takes grey pixels and a generator."""

import cv2
import numpy as np


def turned(quarters):
    return lambda page, _: np.rot90(page, quarters).copy()


def resampled(scale):
    return lambda page, _: cv2.resize(page, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)


def warped(page, corners, size=None, desk=245):
    height, width = page.shape
    square = np.float32([[0, 0], [width, 0], [width, height], [0, height]])
    matrix = cv2.getPerspectiveTransform(square, np.float32(corners) * np.float32([width, height]))
    return cv2.warpPerspective(page, matrix, size or (width, height), borderValue=desk)


def askew(page, random):
    height, width = page.shape
    turn = cv2.getRotationMatrix2D((width / 2, height / 2), random.choice([-1, 1]) * random.uniform(2, 4), 1)
    return cv2.warpAffine(page, turn, (width, height), borderValue=245)


def shrunk_to_letter(page, _):
    return warped(page, [[0.05, 0.02], [0.96, 0.02], [0.96, 0.93], [0.05, 0.93]])


def cut_to_letter(page, _):
    return page[: int(len(page) * 279.4 / 297)]


def stretched(page, random):
    return cv2.resize(page, None, fx=1, fy=random.uniform(0.98, 1.02))


def photographed(page, random):
    corners = np.array([[0.08, 0.06], [0.92, 0.06], [0.92, 0.94], [0.08, 0.94]]) + random.uniform(
        -0.05, 0.05, (4, 2)
    )
    return shadowed(warped(page, corners, desk=60), random)


def shadowed(page, random):
    return (page * np.linspace(random.uniform(0.45, 0.7), 1, page.shape[1], dtype=np.float32)).astype(
        np.uint8
    )


def slightly_curled(page, random):
    columns, rows = np.meshgrid(*(np.arange(side, dtype=np.float32) for side in page.shape[::-1]))
    bow = random.uniform(4, 9) * np.sin(np.pi * columns / page.shape[1])
    return cv2.remap(page, columns, (rows + bow).astype(np.float32), cv2.INTER_LINEAR, borderValue=245)


def faint(page, _):
    return (255 - (255 - page) * np.float32(0.4)).astype(np.uint8)


def dark(page, _):
    return (255 * (page / np.float32(255)) ** 2.2).astype(np.uint8)


def blurred(page, _):
    return cv2.GaussianBlur(page, (0, 0), 1.5)


def speckled(page, random):
    page = page.copy()
    for x, y in random.uniform(0, page.shape[::-1], (1500, 2)).astype(int).tolist():
        cv2.circle(page, (x, y), 1, 60, -1)
    return page


def compressed(page, _):
    return cv2.imdecode(cv2.imencode(".jpg", page, [cv2.IMWRITE_JPEG_QUALITY, 15])[1], cv2.IMREAD_GRAYSCALE)


def one_bit(page, _):
    return np.where(page > 150, 255, 0).astype(np.uint8)


def streaked(level):
    def streak(page, random):
        """A line down the page, through two of the codes."""
        page = page.copy()
        left = int(page.shape[1] * random.uniform(0.87, 0.92))
        page[:, left : left + random.integers(2, 9)] = level
        return page

    return streak


def torn_corner(page, random):
    height, width = page.shape
    x, y = random.integers(2, size=2) * (width, height)
    return cv2.circle(page.copy(), (int(x), int(y)), 330, 250, -1)


def showing_through(page, _):
    back = cv2.GaussianBlur(255 - page[:, ::-1], (0, 0), 2)
    return cv2.subtract(page, (back * np.float32(0.12)).astype(np.uint8))


DAMAGE = {
    "none": lambda page, _: page,
    "on its side": turned(1),
    "150 dpi": resampled(150 / 203),
    "askew": askew,
    "shrunk to Letter": shrunk_to_letter,
    "cut to Letter": cut_to_letter,
    "stretched": stretched,
    "photographed": photographed,
    "shadowed": shadowed,
    "slightly curled": slightly_curled,
    "faint": faint,
    "dark": dark,
    "blurred": blurred,
    "speckled": speckled,
    "compressed": compressed,
    "1-bit": one_bit,
    "white streak": streaked(250),
    "black streak": streaked(30),
    "torn corner": torn_corner,
    "showing through": showing_through,
}
