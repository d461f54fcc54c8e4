"""The places in a PDF that are found again: by a reference to their page, or when the PDF is cut up."""

import hashlib

# An anchor's destination shows the page from this many points above it. The figure is Typst's.
HEADROOM = 10


def destination(anchor: str) -> str:
    """Return the name that an anchor has in a PDF, which is safe in either engine."""
    return hashlib.sha256(anchor.encode(errors="replace")).hexdigest()[:12]
