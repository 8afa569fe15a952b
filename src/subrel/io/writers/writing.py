"""Writing a file so that an older one is never left half replaced."""

from __future__ import annotations

import os
import stat
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from subrel.errors import InputError, SubrelError, quote
from subrel.io.text import PathLike


def check_writable(path: PathLike) -> None:
    """Refuse at once a path that a finished job could not be written to."""
    folder = Path(path).parent
    if os.path.isdir(path):
        raise InputError(f"{quote(path)} is a folder", "name a file")
    if not os.path.isdir(folder) or not os.access(folder, os.W_OK):
        raise InputError(f"cannot write {quote(path)}: its folder is missing or read-only")
    if os.path.exists(path) and not os.access(path, os.W_OK):
        raise InputError(f"cannot write {quote(path)}: it is read-only", "name another file")


def write_file(path: PathLike, write: Callable[[Path], object]) -> None:
    """Have `write` fill a new file, and only then put it in place of `path`."""
    check_writable(path)
    target = Path(os.path.realpath(path))
    try:
        if target.exists() and not target.is_file():  # a device or a pipe is not replaced
            write(Path(path))
        else:
            _replace(target, write)
    except OSError as error:
        raise SubrelError(f"cannot write {quote(path)}: {error.strerror}") from None


def _copy_owner_and_mode(old: os.stat_result, draft: Path) -> None:
    if hasattr(os, "chown"):
        # Only root may give a file away, so first try for the group alone.
        for owner in (-1, old.st_uid):
            with suppress(OSError):
                os.chown(draft, owner, old.st_gid)
    draft.chmod(stat.S_IMODE(old.st_mode))


def _replace(target: Path, write: Callable[[Path], object]) -> None:
    """Fill a draft beside `target`, flush it to the disk, and then rename it in one step."""
    old = target.stat() if target.exists() else None
    draft = target.with_name(f".{os.urandom(6).hex()}{target.suffix}")
    try:
        # The draft of a private file is private too.
        draft.touch(0o600 if old else 0o666, exist_ok=False)
        write(draft)
        with open(draft, "r+b") as file:
            os.fsync(file.fileno())
        if old:
            _copy_owner_and_mode(old, draft)
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)


def write_text(path: PathLike, text: str) -> None:
    """Write UTF-8 text, leaving an older file whole if that fails."""
    write_file(path, lambda draft: draft.write_text(text, "utf-8", newline=""))
