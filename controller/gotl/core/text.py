"""Turns the bytes of users' files into text."""

import re
from pathlib import Path

from gotl.core.errors import InputError

_ENCODINGS = ["utf_8", "utf_16", "cp1252", "latin_1"]  # Latin-1 has the five bytes cp1252 lacks
_HEAD_CHARS = 64  # later NULs may be a logger's loss of power


def decode(raw: bytes, origin: object, form: str = "UTF-8 text") -> str:
    """The text of a file, without a byte-order mark.

    Raises `InputError` if the file at `origin` is empty or no text. It advises saving it as `form`.
    """
    import charset_normalizer

    # The library scores samples by how much they look like prose, by which a table with `;€41.7`
    # in UTF-8 is cp1252. With an empty sample, it takes the first encoding that is valid.
    match = charset_normalizer.from_bytes(
        raw, steps=1, chunk_size=0, cp_isolation=_ENCODINGS, preemptive_behaviour=False
    ).best()
    if match is None or "\0" in (text := str(match))[:_HEAD_CHARS]:
        raise InputError(
            f"{origin}: the file is not text, or is UTF-16 without a byte-order mark. Save it as "
            f"{form}."
        )
    if not text or text.isspace():
        raise InputError(f"{origin}: the file is empty.")
    return text


def read_text(path: Path, max_bytes: int) -> str:
    """A text file with plain line ends. Raises `InputError` if it is unreadable or too large."""
    try:
        if (size := path.stat().st_size) > max_bytes:
            raise InputError(
                f"{path}: the file has {size:,} bytes, but may have at most {max_bytes:,}."
            )
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
    if raw.startswith(b"PK\x03\x04"):
        raise InputError(f"{path}: the file is a zip archive. Unpack it first.")
    return plain_lines(decode(raw, path))


def plain_lines(text: str) -> str:
    """With a line feed for any line end, and without DOS's mark for the end of a file."""
    return re.sub(r"\r+\n?", "\n", text).rstrip("\x1a")
