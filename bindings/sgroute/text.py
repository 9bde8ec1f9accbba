"""Reading users' files, however they were compressed and encoded."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import stat
import warnings
import zlib
from collections.abc import Callable
from pathlib import Path

from sgroute import limits
from sgroute.errors import InputError, place

_CHUNK_BYTES = 2**22
_DECOMPRESSORS: dict[bytes, Callable[[Path], io.BufferedIOBase]] = {
    b"\x1f\x8b": gzip.GzipFile,
    b"BZh91AY": bz2.BZ2File,
    b"\xfd7zXZ": lzma.LZMAFile,
}
# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Western words have an accent here and there. Other scripts give runs of high bytes, and other
# code pages put letters where Windows-1252 has none.
_NOT_WESTERN = re.compile(rb"[\xa1-\xff]{4}|[\x81\x8d\x8f\x90\x9d]")
_SOME_UTF8 = re.compile(rb"[\xc2-\xc5][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}")
_FOREIGN_WORD = re.compile(r"\w{0,20}[^\x00-\x7f]\w{0,20}")
_ENCODING_ADVICE = "save it as UTF-8, or for a topology set topology.encoding, such as 'cp1250'"


class CodePageWarning(UserWarning):
    """A file is not Unicode, so its accented letters are a guess."""


def check_size(size: int, what: str = "bytes") -> None:
    limits.check(size, limits.FILE_BYTES, what)


def _decompressed(path: Path, opener: Callable[[Path], io.BufferedIOBase]) -> bytes:
    try:
        with opener(path) as stream:
            # The first pass keeps nothing, so an oversized file costs no memory.
            size = 0
            while size <= limits.FILE_BYTES and (chunk := stream.read(_CHUNK_BYTES)):
                size += len(chunk)
            if size > limits.FILE_BYTES:
                raise InputError(
                    f"after decompression it is more than the limit of {limits.FILE_BYTES:,} bytes"
                )
            stream.seek(0)
            return stream.read(size)
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise InputError(f"the compressed data is damaged or cut short: {error}") from None


def read_bytes(path: Path) -> bytes:
    """A file's content, unpacked if it is gzip, bzip2 or xz."""
    with place(path):
        try:
            status = path.stat()
            if not stat.S_ISREG(status.st_mode):
                raise InputError("is a folder" if path.is_dir() else "is not an ordinary file")
            check_size(status.st_size)
            content = path.read_bytes()
        except InputError:
            raise
        except (OSError, ValueError) as error:
            raise InputError(getattr(error, "strerror", None) or str(error)) from None
        for signature, opener in _DECOMPRESSORS.items():
            if content.startswith(signature):
                return _decompressed(path, opener)
        return content


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero beside each ASCII character.
    even, odd = content[0:512:2], content[1:512:2]
    if odd.count(0) > len(odd) / 2 > even.count(0) * 4:
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0) * 4:
        return "utf-16-be"
    return None


def _line_at(text: str, offset: int) -> int:
    return len(re.findall(r"\r\n?|\n", text[:offset])) + 1


def _decode_as(content: bytes, encoding: str) -> str:
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        before = content[: error.start].decode(encoding, "replace")
        line = _line_at(before, len(before))
        raise InputError(f"line {line}: is not valid {encoding}: {error.reason}") from None
    except (LookupError, ValueError):
        raise InputError(f"topology.encoding: {encoding!r} is not a text encoding") from None


def _decode_unmarked(content: bytes, path: Path) -> str:
    try:
        return content.decode()
    except UnicodeDecodeError as error:
        first_bad = error.start
    text = content.decode("cp1252", "replace")
    if "\0" in text:
        return text
    line = _line_at(text, first_bad)
    if _SOME_UTF8.search(content):
        raise InputError(f"line {line}: is not UTF-8, though other parts are; {_ENCODING_ADVICE}")
    if _NOT_WESTERN.search(content):
        raise InputError(f"line {line}: is neither UTF-8 nor Windows-1252; {_ENCODING_ADVICE}")
    word = _FOREIGN_WORD.findall(text, max(first_bad - 20, 0), first_bad + 21)[0]
    warnings.warn(
        f"{path}: is not UTF-8, so it was read as Windows-1252, in which line {line} has "
        f"{word!r}; if that is wrong, {_ENCODING_ADVICE}",
        CodePageWarning,
        stacklevel=2,
    )
    return text


def decode(content: bytes, path: Path, encoding: str | None = None) -> str:
    """Text whose lines end in a line feed. A byte-order mark overrules `encoding`."""
    with place(path):
        known = _marked_encoding(content) or encoding
        text = _decode_as(content, known) if known else _decode_unmarked(content, path)
        # Old Windows programs end a file with Ctrl-Z.
        text = text.lstrip("\ufeff").rstrip("\x1a")
        if "\0" in text:
            raise InputError(f"line {_line_at(text, text.index(chr(0)))}: is not text")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_text(path: Path, encoding: str | None = None) -> str:
    return decode(read_bytes(path), path, encoding)
