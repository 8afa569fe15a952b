"""Checkpoints: the finished batches of one job, one JSON record a line.

The first line holds the format's version, the job's hash, its seed, the release that began it, and
that release's edition of the routes.
Each later line holds a task, a batch number, that batch's numbers and a checksum. Lines are only
appended, so a crash can tear the last one alone. A run resumes by taking batches from the file
instead of computing them.
"""

from __future__ import annotations

import errno
import json
import os
import sys
import time
import zlib
from collections.abc import Iterator
from itertools import chain
from types import TracebackType
from typing import Any

from subrel.errors import InputError, SubrelError, note, plain
from subrel.runtime.release import release

VERSION = 1
# Raise this when new engines or new choices would send a job past batches that a release stored.
# `engines.inheritance` says what each edition allows. A header without it is of the first.
ROUTES = 2
_OPENING = b'{"format": "subrel-checkpoint", '
# On Windows no other program can read a locked byte, so ours lies far beyond the records.
_LOCKED_BYTE = 2**31 - 2


def _checksum(task: str, batch: int, values: list[Any]) -> int:
    return zlib.crc32(json.dumps([task, batch, values]).encode())


class Checkpoint:
    """An open checkpoint. `seed` is the job's: the one given, or the file's if it resumes.

    `hashes` gives the job's hash, and then those that earlier releases knew it by.
    """

    def __init__(self, path: str | os.PathLike[str], hashes: Iterator[str], seed: int) -> None:
        job = next(hashes)
        self.name, self.seed = plain(os.fspath(path)), seed
        self._places: dict[tuple[str, int], tuple[int, int]] = {}
        self._end, self._synced, self._release = 0, time.monotonic(), release()
        self.inherited: list[str] = []
        self.routes = ROUTES
        try:
            self._file = open(path, "a+b", buffering=0)  # noqa: SIM115 (closed by __exit__)
        except OSError as error:
            raise InputError(f"cannot open the checkpoint {self.name}: {error.strerror}") from None
        try:
            self._lock()
            self._load(chain([job], hashes))
            if not self._end:
                header = {
                    "format": "subrel-checkpoint",
                    "version": VERSION,
                    "job": job,
                    "seed": seed,
                    "release": release(),
                    "routes": ROUTES,
                }
                self._append(header)
        except BaseException:
            self._file.close()
            raise

    def _lock(self) -> None:
        """Keep other runs out until the file is closed, or this process dies."""
        try:
            if sys.platform == "win32":
                import msvcrt

                self._file.seek(_LOCKED_BYTE)
                msvcrt.locking(self._file.fileno(), msvcrt.LK_NBLCK, 1)
            else:
                import fcntl

                fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            # Windows reports another's lock as EACCES. Other errors mean that there are no locks.
            if error.errno in (errno.EAGAIN, errno.EACCES):
                raise InputError(f"{self.name} is in use by another run", "wait for it") from None

    def _load(self, hashes: Iterator[str]) -> None:
        size = os.fstat(self._file.fileno()).st_size
        if not size:
            return
        with open(os.dup(self._file.fileno()), "rb") as file:
            file.seek(0)
            first = file.readline(1000)
            if not _OPENING.startswith(first[: len(_OPENING)]):
                raise InputError(f"{self.name} is not a subrel checkpoint", "name a new file")
            if first.endswith(b"\n") or len(first) < size:
                self._check_header(first, hashes)
                self._end = len(first)
            for number, line in enumerate(file, 2):
                if key := _key(line):
                    self._places[key] = self._end, len(line)
                    self._end += len(line)
                elif self._end + len(line) < size:
                    raise InputError(
                        f"{self.name}, line {number}: this record is damaged",
                        "delete the line, and its batch will be run again",
                    )
        if self._end < size:
            note(f"{self.name}: dropped a torn last record")
            self._file.truncate(self._end)
        if self._places:
            note(f"{self.name}: resuming after {len(self._places):,} batches")
        if self._places and self._release != release():
            self.inherited = list(dict.fromkeys(task for task, _ in self._places))
            note(
                f"{self.name} was begun by {self._release}, and this is {release()}; its batches "
                "count, but the digits may differ from those of an unbroken run"
            )

    def _check_header(self, line: bytes, hashes: Iterator[str]) -> None:
        try:
            header = json.loads(line)
            version, own, self.seed = header["version"], header["job"], int(header["seed"])
            self._release = str(header.get("release", "subrel 0.1.0"))
            self.routes = int(header.get("routes", 1))
        except (ValueError, KeyError, TypeError):
            raise InputError(
                f"{self.name}, line 1: the header is damaged", "name a new file"
            ) from None
        if version != VERSION:
            raise InputError(f"{self.name} has another format version", "use a newer subrel")
        if own not in hashes:
            raise InputError(
                f"{self.name} belongs to another job and is left untouched",
                "repeat that job's options, or name a new file",
            )

    def _append(self, record: dict[str, Any]) -> None:
        data = json.dumps(record).encode() + b"\n"
        try:
            written = 0
            while written < len(data):
                written += self._file.write(data[written:])
            if time.monotonic() > self._synced + 1:
                os.fsync(self._file.fileno())
                self._synced = time.monotonic()
        except OSError as error:
            raise SubrelError(
                f"cannot write the checkpoint {self.name}: {error.strerror}",
                "what it holds is safe, so make room and repeat the command",
            ) from None
        self._end += len(data)

    def get(self, key: str, batch: int) -> list[Any] | None:
        """The numbers of a finished batch."""
        if (key, batch) not in self._places:
            return None
        start, length = self._places[key, batch]
        self._file.seek(start)
        values: list[Any] = json.loads(self._file.read(length))["values"]
        return values

    def put(self, key: str, batch: int, values: list[Any]) -> None:
        """Keep a finished batch."""
        checksum = _checksum(key, batch, values)
        self._append({"task": key, "batch": batch, "values": values, "crc32": checksum})

    def __enter__(self) -> Checkpoint:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        trace: TracebackType | None,
    ) -> None:
        self._file.close()


def _key(line: bytes) -> tuple[str, int] | None:
    """The task and the batch of a whole record."""
    try:
        record = json.loads(line)
        task, batch = record["task"], record["batch"]
        whole = line.endswith(b"\n") and record["crc32"] == _checksum(task, batch, record["values"])
    except (ValueError, KeyError, TypeError):
        return None
    return (task, batch) if whole else None
