"""Storing a class's PDFs without repeating their fonts.

Each PDF embeds the glyphs that it uses, in an order of its own, so whole fonts seldom repeat but glyphs do.
Only pieces of fonts are ever shared. Whatever is on a page stays with its own student.
"""

import io
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from pikepdf import Dictionary, Name, ObjectStreamMode, Pdf, PdfError, StreamDecodeLevel

from grader.errors import GraderError

# The byte 0x0E ends each glyph of a compact font. In other fonts it comes often enough by chance.
_PIECE = re.compile(rb"[^\x0e]*\x0e|[^\x0e]+")
# A shorter piece costs more to refer to than to repeat.
_SHORTEST_PIECE = 12
# The glyphs that only a few students have could hint at their names.
_FEWEST_SHARERS = 5


@dataclass(frozen=True)
class WithoutFonts:
    """A PDF from which the shared pieces have been cut out."""

    own_bytes: bytes
    pieces: list[int]  # the number of each piece that was cut out
    runs: list[int]  # how many own bytes lie between each of those and the one before


class SharedFonts:
    """The pieces of fonts that several of these PDFs have in common."""

    def __init__(self, pdfs: Iterable[Path]) -> None:
        sharers = Counter(piece for path in pdfs for piece in _pieces_of_fonts(path))
        # They are sorted, so that their order says nothing of any one file.
        self.pieces = sorted(piece for piece, count in sharers.items() if count >= _FEWEST_SHARERS)
        self._numbers = {piece: number for number, piece in enumerate(self.pieces)}

    def cut_out_of(self, path: Path) -> WithoutFonts:
        own_bytes = bytearray()
        pieces = []
        runs = []
        start_of_run = 0
        for piece in _PIECE.findall(_uncompressed(path)):
            if piece in self._numbers:
                pieces.append(self._numbers[piece])
                runs.append(len(own_bytes) - start_of_run)
                start_of_run = len(own_bytes)
            else:
                own_bytes += piece
        return WithoutFonts(bytes(own_bytes), pieces, runs)


def _opened(path: Path) -> Pdf:
    try:
        return Pdf.open(io.BytesIO(path.read_bytes()))
    except PdfError:
        raise GraderError(f"{path}: this PDF cannot be read. Delete it, and grade again.") from None


def _pieces_of_fonts(path: Path) -> set[bytes]:
    pieces: set[bytes] = set()
    with _opened(path) as document:
        for item in document.objects:
            if isinstance(item, Dictionary) and item.get(Name.Type) == Name.FontDescriptor:
                for key in item.keys() & {"/FontFile", "/FontFile2", "/FontFile3"}:
                    pieces.update(_PIECE.findall(item[key].read_bytes()))
    return {piece for piece in pieces if len(piece) >= _SHORTEST_PIECE}


def _uncompressed(path: Path) -> bytes:
    """Return the same document with its streams inflated, which lays its fonts open."""
    buffer = io.BytesIO()
    with _opened(path) as document:
        document.save(
            buffer,
            compress_streams=False,
            stream_decode_level=StreamDecodeLevel.generalized,
            object_stream_mode=ObjectStreamMode.disable,
            fix_metadata_version=False,
        )
    return buffer.getvalue()
