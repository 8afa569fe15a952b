"""From a file to text."""

from __future__ import annotations

import codecs
import io
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import BinaryIO, TypeAlias

from subrel.errors import InputError, note, option, plain, quote
from subrel.model import limits

PathLike: TypeAlias = str | os.PathLike[str]

STANDARD_INPUT = "-"
_KEPT: ContextVar[dict[PathLike, bytes] | None] = ContextVar("files", default=None)
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (b"\x841\x953", "gb18030"),
)
# For the first bytes of a file that is no text: what it is, and the way out
_BINARY = {
    (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"%PDF", b"BZh91AY", b"\xfd7zXZ"): (
        "a workbook or an archive",
        "save or unpack it as text or CSV",
    ),
    (b"MATLAB 5.0 MAT", b"MATLAB 7.3 MAT"): ("a MAT-file", "save the matrix with writematrix"),
    (b"\x93NUMPY",): ("a NumPy array file", "save the array with numpy.savetxt"),
    (b"\x80\x04\x95", b"\x80\x05\x95"): ("a pickle, which is never loaded", "save it as text"),
}
# ASCII, and the pairs of bytes that GB2312 uses
_CHINESE = re.compile(rb"(?:[\x00-\x7f]|[\xa1-\xf7][\xa1-\xfe])*+")


def shown(path: PathLike) -> str:
    """A path for a message."""
    return "standard input" if path == STANDARD_INPUT else plain(os.fspath(path))


def _standard_input() -> BinaryIO:
    """Standard input as bytes. Reading closes it, so it cannot pass for an empty file later."""
    if sys.stdin is None or sys.stdin.closed:
        raise InputError("standard input is closed, or was read already", "give - only once")
    if hasattr(sys.stdin, "buffer"):
        return sys.stdin.buffer
    with sys.stdin as stream:
        return io.BytesIO(stream.read().encode())


@contextmanager
def reading_once() -> Iterator[None]:
    """Keep each file's content, so that all readers inside see the same, even of a pipe."""
    token = _KEPT.set({})
    try:
        yield
    finally:
        _KEPT.reset(token)


def read_bytes(path: PathLike, limit: int | None = None) -> bytes:
    """The content of a file, or for - of standard input, up to a limit on its size."""
    limit = limit or limits.FILE_BYTES
    kept = _KEPT.get()
    if kept is None:
        return _read(path, limit)
    if path not in kept:
        kept[path] = _read(path, limit)
    return kept[path]


def _read(path: PathLike, limit: int) -> bytes:
    piped = _standard_input() if path == STANDARD_INPUT else None
    advice = f"{shown(path)} is too large to read"
    try:
        with piped or open(path, "rb") as file:
            if not piped:
                limits.require(os.fstat(file.fileno()).st_size, limit, "bytes", advice)
            data = file.read(limit + 1)  # a pipe reports no size
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or "not a valid path"
        raise InputError(f"cannot read {quote(path)}: {cause}", "check the path") from None
    limits.require(len(data), limit, "bytes", advice)
    return data


def _looks_chinese(data: bytes) -> bool:
    """Chinese text comes in pairs of high bytes. An accent in a Western code page stands alone."""
    if _CHINESE.fullmatch(data):
        return True
    high_bytes = sum(byte > 127 for byte in data)
    in_runs = 4 * len(re.findall(rb"[\x81-\xfe]{4}", data))
    return 2 * in_runs > high_bytes


def _is_mostly_utf8(data: bytes) -> bool:
    """Whether a file is UTF-8, perhaps with a stray byte among many more good characters."""
    lenient = data.decode("utf-8", "replace")
    broken = lenient.count("\ufffd")
    beyond_ascii = len(lenient) - len(lenient.encode("ascii", "ignore"))
    return not broken or beyond_ascii > 4 * broken


def _candidates(data: bytes) -> list[str]:
    """The encodings to try on a file, the likeliest first."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return [encoding]
    head = data[:4096]
    if declared := re.match(rb"\s*<\?xml[^>]*encoding=[\"'](?!(?i:utf))([-\w]+)", head[:200]):
        return [declared[1].decode()]
    if head.count(0) * 8 > len(head):  # in UTF-16, every other byte of ASCII text is 0
        zeros_come_first = head[0::2].count(0) > head[1::2].count(0)
        return ["utf-16-be" if zeros_come_first else "utf-16-le"]
    if data.isascii() or _is_mostly_utf8(data):
        return ["utf-8"]  # a stray byte is then an error, and no sign of another encoding
    if _looks_chinese(data):
        return ["utf-8", "gb18030", "cp1252", "gb18030"]
    return ["utf-8", "cp1252", "gb18030"]


def decode(data: bytes, name: str, encoding: str | None = None) -> str:
    """The text of the file `name`. An encoding that it does not mark is guessed, with a note."""
    for marks, (kind, advice) in _BINARY.items():
        if data.startswith(marks):
            raise InputError(f"{name} is {kind}", advice)
    candidates = [encoding] if encoding else _candidates(data)
    bad_byte = 0
    for candidate in candidates:
        try:
            text = data.decode(candidate)
        except UnicodeDecodeError as error:
            bad_byte = error.start
            continue
        except (LookupError, TypeError, ValueError):
            source = option("encoding") if encoding else f"{name}: the encoding"
            raise InputError(
                f"{source} {quote(candidate)} is unknown", "try utf-8 or gbk"
            ) from None
        if "\0" in text:
            bad_byte = data.find(0)
            break
        if candidate != candidates[0]:
            note(
                f"{name} is not UTF-8 and was read as {candidate}; {option('encoding')} names "
                "another"
            )
        # Joined files have byte order marks inside, and DOS ended a file with Ctrl-Z.
        return text.replace("\ufeff", "").rstrip("\x1a")
    line = data.count(b"\n", 0, bad_byte) + 1
    raise InputError(
        f"{name}, line {line}: some bytes here are not text",
        f"save it as UTF-8, or give {option('encoding')}",
    )


def read_text(path: PathLike, encoding: str | None = None, limit: int | None = None) -> str:
    """A file's text."""
    return decode(read_bytes(path, limit), shown(path), encoding)
