"""From the bytes of a text file to its lines."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from hetips.core.support.exceptions import InputError
from hetips.readers.notes import Notes, option
from hetips.readers.options import check_bytes

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_BINARY = re.compile(
    rb"PK\x03\x04|\x89HDF|\x93NUMPY|MATLAB 5|\xd0\xcf\x11\xe0|PAR1|\x80[\x02-\x05]"
)
_PACKERS: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
_DECLARED = re.compile(rb"""<\?xml[^>]*encoding=["'](?!(?i:utf))([\w-]+)""")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")


def read_lines(path: Path, encoding: str | None, notes: Notes) -> list[str]:
    """The lines of a file in any usual encoding and with any line ending."""
    raw = _unpacked(path)
    encoding = encoding or _marked_encoding(raw)
    try:
        text = raw.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"There is no encoding named {encoding!r}; try cp1252.") from None
    except UnicodeError:
        if encoding:
            raise InputError(
                f"{path}: not valid {encoding} text. Save it as UTF-8, or name its encoding, "
                f"as in {option('encoding', 'cp1252')}."
            ) from None
        text = _decode_legacy(raw)
        notes.add(
            f"{path.name} is not UTF-8 and was read as Western European text. If names look "
            f"wrong, give its code page, as in {option('encoding', 'cp1251')}.",
            serious=True,
        )
    start = text[:4096]
    if _BINARY.match(raw) or len(_CONTROL.findall(start)) > len(start) / 20:
        raise InputError(
            f"{path}: not a text table, nor named .xlsx, .h5, .npy, .npz or .mat. "
            "Unpack it, or export the tracks as CSV."
        )
    text = text.replace("\ufeff", "").replace("\0", "").rstrip("\x1a")
    return re.split(r"\r*\n|\r", text) if "\r" in text else text.split("\n")


def _unpacked(path: Path) -> bytes:
    """A file's bytes. Compressed ones are unpacked a piece at a time, up to the limit."""
    raw = path.read_bytes()
    opener = next((opener for mark, opener in _PACKERS.items() if re.match(mark, raw)), None)
    if opener is None:
        return raw
    pieces, size = [], 0
    try:
        with opener(io.BytesIO(raw)) as file:
            while piece := file.read(2**24):
                size += len(piece)
                check_bytes(str(path), size)
                pieces.append(piece)
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise InputError(f"{path}: damaged or cut short ({error}). Copy it again.") from None
    return b"".join(pieces)


def _marked_encoding(raw: bytes) -> str | None:
    if declared := _DECLARED.match(raw):
        return declared[1].decode()
    for mark, encoding in _MARKS.items():
        if raw.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of every digit.
    start = raw[:400]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 3:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decode_legacy(raw: bytes) -> str:
    """Valid UTF-8 stays so, since a file edited on two systems can mix encodings."""
    strays = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
    return raw.decode("utf-8", "surrogateescape").translate(strays)
