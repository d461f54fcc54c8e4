"""A zip in memory, whose faults become errors that name it."""

import io
import zipfile
import zlib

from grader.errors import GraderError

# A zip begins with its first member, or with its table of contents if it is empty.
SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")
_NAME_IS_UTF8 = 0x800
_FAULTS = (zipfile.BadZipFile, zlib.error, RuntimeError, NotImplementedError, EOFError, OSError, ValueError)


class Archive:
    """The files in a zip, in order of name. Nothing is unpacked until it is asked for."""

    def __init__(self, data: bytes, name: str) -> None:
        self.name = name
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        except _FAULTS:
            raise GraderError(
                f"{name}: the file is damaged or cut short. Download or save it again."
            ) from None
        files = (member for member in self._zip.infolist() if not member.is_dir())
        self.members = sorted(files, key=lambda member: member.filename)
        # This can be trusted, because Python unpacks no more than a member declares.
        self.unpacked_size = sum(member.file_size for member in self.members)

    def unpack(self, member: zipfile.ZipInfo) -> bytes:
        try:
            return self._zip.read(member)
        except _FAULTS:
            raise GraderError(
                f"{self.name}: it is damaged or needs a password. Unpack it, or save it again."
            ) from None

    def unpack_all(self) -> dict[str, bytes]:
        return {member.filename: self.unpack(member) for member in self.members}

    def place_of(self, member: zipfile.ZipInfo) -> str:
        return f"{self.name}/{_readable_name(member)}"


def _readable_name(member: zipfile.ZipInfo) -> str:
    """Return a member's name, which many programs write in UTF-8 without saying so."""
    if member.flag_bits & _NAME_IS_UTF8:
        return member.filename
    try:
        return member.filename.encode("cp437").decode()
    except UnicodeError:
        return member.filename
