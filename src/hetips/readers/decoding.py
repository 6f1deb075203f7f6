"""From the bytes of a text file to its lines."""

import codecs
import re
from pathlib import Path

from hetips.readers.notes import Notes, option

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_BINARY = re.compile(rb"PK\x03\x04|\x89HDF|\x1f\x8b|\xd0\xcf\x11\xe0|PAR1|\x80[\x02-\x05]")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")


def read_lines(path: Path, encoding: str | None, notes: Notes) -> list[str]:
    """The lines of a file in any usual encoding and with any line ending."""
    raw = path.read_bytes()
    encoding = encoding or _marked_encoding(raw)
    try:
        text = raw.decode(encoding or "utf-8")
    except LookupError:
        raise ValueError(f"There is no encoding named {encoding!r}; try cp1252.") from None
    except UnicodeError:
        if encoding:
            raise ValueError(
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
        raise ValueError(
            f"{path}: not a text table, nor named .npy, .npz or .mat. "
            "Unpack it, or export the tracks as CSV."
        )
    text = text.replace("\ufeff", "").replace("\0", "").rstrip("\x1a")
    return re.split(r"\r*\n|\r", text) if "\r" in text else text.split("\n")


def _marked_encoding(raw: bytes) -> str | None:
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
