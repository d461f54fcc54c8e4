"""One page that holds the feedback of a whole class, where each student can open only their own.

A student's envelope is sealed with AES-GCM under a random key. That key is sealed in turn, as a lock, under
what HKDF derives from each key that their answer form saved.
"""

import base64
import json
import secrets
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from grader.sheets.sealing import PURPOSE, random_key, sealed
from grader.sheets.shared_fonts import SharedFonts
from grader.sheets.templates import Templates


@dataclass(frozen=True)
class Envelope:
    """What one student is to see, and the derived keys that may open it."""

    student: str
    marks: str
    pdf: Path | None
    keys: Sequence[bytes]


def feedback_page(title: str, envelopes: Sequence[Envelope], templates: Templates) -> str:
    """Return the page's HTML, in which only the title and the shared fonts can be read without a key."""
    fonts = SharedFonts(envelope.pdf for envelope in envelopes if envelope.pdf)
    locked = [_sealed_envelope(envelope, fonts) for envelope in envelopes]
    # In the roster's order, the size of an envelope would say something of a known student's work.
    secrets.SystemRandom().shuffle(locked)
    packed_fonts = _packed({"lengths": list(map(len, fonts.pieces))}, b"".join(fonts.pieces))
    data = {"purpose": PURPOSE, "fonts": base64.b64encode(packed_fonts).decode(), "envelopes": locked}
    return templates.render("feedback-page.html", title=title, data=data)


def _sealed_envelope(envelope: Envelope, fonts: SharedFonts) -> dict[str, Any]:
    header: dict[str, Any] = {"student": envelope.student, "marks": envelope.marks}
    body = b""
    if envelope.pdf:
        pdf = fonts.cut_out_of(envelope.pdf)
        header |= {"file": f"feedback-{envelope.pdf.name}", "pieces": pdf.pieces, "runs": pdf.runs}
        body = pdf.own_bytes
    own_key = random_key()
    return {
        "locks": [sealed(key, own_key) for key in envelope.keys],
        "contents": sealed(own_key, _packed(header, body)),
    }


def _packed(header: Mapping[str, Any], body: bytes) -> bytes:
    return zlib.compress(json.dumps(header, separators=(",", ":")).encode() + b"\n" + body, 9)
