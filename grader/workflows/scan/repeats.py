"""Telling a second scan of one piece of paper from another paper with the same code."""

import io

import numpy as np
from PIL import Image, ImageFilter

from grader.scanning.records import Doubt, Reading, box_picture
from grader.workflows.store.scans import StoredPage

_INK = 150
_FAINT_INK = 225
_REACH = 5  # pixels across which the two scans of a stroke may lie
_RIM = 8  # pixels of a picture that may show more or less of its neighbours
_MOST_UNMATCHED = 4  # pixels


def is_same_paper(one: StoredPage, other: StoredPage) -> bool:
    """Say whether every stroke in either page's boxes is in the other's. In doubt, they are not the same."""
    own = one.content.readings
    theirs = other.content.readings
    if not own or own.keys() != theirs.keys():
        return False
    if (one.content.strays, one.content.has_remark) != (other.content.strays, other.content.has_remark):
        return False
    if any(_disagree(own[label], theirs[label]) for label in own):
        return False
    names = [box_picture(label) for label in own]
    return all(map(_have_the_same_strokes, one.pictures(*names), other.pictures(*names)))


def _disagree(one: Reading, other: Reading) -> bool:
    are_sure = one.doubt is other.doubt is Doubt.NONE
    return one.has_ink != other.has_ink or (are_sure and one.text != other.text)


def _have_the_same_strokes(one: bytes, other: bytes) -> bool:
    if not (one and other):
        return False
    pictures = [Image.open(io.BytesIO(content)).convert("L") for content in (one, other)]
    return _is_within(*pictures) and _is_within(*reversed(pictures))


def _is_within(one: Image.Image, other: Image.Image) -> bool:
    """Say whether all the clear ink of one picture lies near some ink of the other."""
    inner = (_RIM, _RIM, one.width - _RIM, one.height - _RIM)
    is_near_ink = np.asarray(other.filter(ImageFilter.MinFilter(_REACH)).crop(inner)) < _FAINT_INK
    return bool(((np.asarray(one.crop(inner)) < _INK) & ~is_near_ink).sum() <= _MOST_UNMATCHED)
