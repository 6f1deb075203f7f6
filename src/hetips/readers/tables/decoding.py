"""From the bytes of a text file to its lines, a block at a time."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from hetips.core.support.exceptions import InputError
from hetips.data.phrases import option
from hetips.readers.notes import Notes
from hetips.readers.options import MAX_FILE_BYTES, check_bytes, check_limit

# Each line with its number in the file.
Lines = Iterator[tuple[int, str]]

_MAX_LINES, _LONGEST_LINE = 10**8, 5 * 10**7
_BLOCK = 2**20
# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = {
    (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE): "utf-32",
    (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE): "utf-16",
}
_BINARY = re.compile(rb"PK\x03\x04|\x89HDF|\x93NUMPY|MATLAB 5|\xd0\xcf\x11\xe0|\x80[\x02-\x05]")
_PACKERS: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
_DECLARED = re.compile(rb"""<\?xml[^>]*encoding=["'](?!(?i:utf))([\w-]+)""")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
# Valid UTF-8 stays so, since a file edited on two systems can mix encodings.
_STRAYS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}


def read_lines(path: Path, encoding: str | None, notes: Notes) -> Lines:
    """The lines of a file, packed or not, in any usual encoding and with any line ending."""
    number = 1
    for block in _blocks(path, encoding):
        if not block.isascii() and re.search("[\udc80-\udcff]", block):
            block = block.translate(_STRAYS)
            notes.add(
                f"{path.name} is not UTF-8 and was read as Western European text. If names look "
                f"wrong, give its code page, as in {option('encoding', 'cp1251')}.",
                serious=True,
            )
        block = block.replace("\ufeff", "").replace("\0", "").rstrip("\x1a")
        if block.strip():
            block = re.sub(r"\r*\n|\r", "\n", block) if "\r" in block else block
            yield from enumerate(block.removesuffix("\n").split("\n"), start=number)
        number += block.count("\n")


def _blocks(path: Path, encoding: str | None) -> Iterator[str]:
    with path.open("rb") as file:
        # A pipe can be read only once.
        whole = file if file.seekable() else io.BytesIO(file.read(MAX_FILE_BYTES + 1))
        stream = _unpacked(path, whole)
        start = stream.read(4096)
        stream.seek(0)
        encoding = encoding or _marked_encoding(start)
        try:
            opening = start.decode(encoding or "utf-8", "replace")
            if _BINARY.match(start) or len(_CONTROL.findall(opening)) > len(opening) / 20:
                raise InputError(
                    f"{path}: not a text table, nor any other format that docs/files.md lists. "
                    "Unpack it, or export the tracks as CSV."
                )
            errors = "strict" if encoding else "surrogateescape"
            text = io.TextIOWrapper(stream, encoding or "utf-8", errors, newline="")
            while block := text.read(_BLOCK):
                rest = text.readline(_LONGEST_LINE + 1)
                check_limit(str(path), len(rest), _LONGEST_LINE, "characters in a line")
                yield block + rest
        except LookupError:
            raise InputError(f"There is no encoding named {encoding!r}; try cp1252.") from None
        except UnicodeError:
            raise InputError(
                f"{path}: not valid {encoding} text. Save it as UTF-8, or name its encoding, "
                f"as in {option('encoding', 'cp1252')}."
            ) from None


def _unpacked(path: Path, file: Any) -> Any:
    """The stream of a file's text. It is measured first, so that a refusal costs no memory."""
    start, size, n_lines = file.read(16), 0, 0
    file.seek(0)
    stream = next((opener(file) for m, opener in _PACKERS.items() if re.match(m, start)), file)
    try:
        while piece := stream.read(_BLOCK):
            size, n_lines = size + len(piece), n_lines + (piece.count(b"\n") or piece.count(b"\r"))
            check_bytes(str(path), size)
            check_limit(str(path), n_lines, _MAX_LINES, "lines")
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise InputError(f"{path}: damaged or cut short ({error}). Copy it again.") from None
    stream.seek(0)
    return stream


def _marked_encoding(start: bytes) -> str | None:
    if declared := _DECLARED.match(start):
        return declared[1].decode()
    # Without a mark, UTF-16 shows in the zero half of every digit.
    even, odd = start[:400:2].count(0), start[1:400:2].count(0)
    unmarked = "utf-16-le" if odd > even else "utf-16-be"
    marked = (encoding for marks, encoding in _MARKS.items() if start.startswith(marks))
    return next(marked, unmarked if abs(even - odd) > len(start[:400]) / 3 else None)
