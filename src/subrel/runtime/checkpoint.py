"""Checkpoints: the finished batches of one run, one JSON record a line.

    {"format": "subrel-checkpoint", "version": 1, "job": "...", "seed": 7, "release": "...", ...}
    {"task": "...", "batch": 0, "values": [32, 5], "crc32": 2362570100}

The header's `job` is a hash of what was asked, and `release` is the subrel that began the file.
Each later line holds a task's key, a batch number, that batch's numbers and a checksum. Lines are
only appended, so a crash can tear the last one alone. A run resumes by taking batches from the file
instead of computing them.

The cases of a sweep share one file. There a task's key begins with the hash of its case.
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
from typing import Any, BinaryIO

from subrel.errors import InputError, SubrelError, note, plain
from subrel.runtime.release import release

VERSION = 1  # of the format
# The edition of the *routes*, which are the rules by which a run chooses its engines. Raise it when
# new engines or new choices would send a run past the batches that a release stored.
# `engines.inheritance` says what each edition allows. A header without it is of the first.
ROUTES = 3
_OPENING = b'{"format": "subrel-checkpoint", '
# On Windows no other program can read a locked byte, so ours lies far beyond the records.
_LOCKED_BYTE = 2**31 - 2
_LONGEST_HEADER = 1000  # bytes; ours are much shorter, and a foreign file may have no line break
# Between two flushes to the disk: a choice between speed and what a power cut loses
_SYNC_SECONDS = 1
_DIGITS_OF_A_CASE = 16  # of its hash; part of the format


def _checksum(task: str, batch: int, values: list[Any]) -> int:
    return zlib.crc32(json.dumps([task, batch, values]).encode())


class Checkpoint:
    """An open checkpoint, which is locked against other runs.

    `hashes` gives the hash of what was asked, and then those that earlier releases knew it by.

    Attributes:
        seed: The file's seed if the run resumes, or else the one that was passed.
        routes: The edition of the routes that the run must follow.
        inherited: The keys of the stored tasks, if another release began the file.
    """

    def __init__(self, path: str | os.PathLike[str], hashes: Iterator[str], seed: int) -> None:
        job_hash = next(hashes)
        self.name = plain(os.fspath(path))
        self.seed = seed
        self.routes = ROUTES
        self.inherited: list[str] = []
        self._begun_by = release()
        # For each task and batch, the offset and the length of its line.
        self._extents: dict[tuple[str, int], tuple[int, int]] = {}
        self._end = 0  # the offset after the last whole line
        self._synced_at = time.monotonic()
        try:
            self._file = open(path, "a+b", buffering=0)  # noqa: SIM115 (closed by __exit__)
        except OSError as error:
            raise InputError(f"cannot open the checkpoint {self.name}: {error.strerror}") from None
        try:
            self._lock()
            self._load(chain([job_hash], hashes))
            if not self._end:
                header = {
                    "format": "subrel-checkpoint",
                    "version": VERSION,
                    "job": job_hash,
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
        """Index what the file holds, drop a torn last line, and tell the user of both."""
        size = os.fstat(self._file.fileno()).st_size
        if not size:
            return
        with open(os.dup(self._file.fileno()), "rb") as file:  # buffered, unlike `_file`
            file.seek(0)
            self._read_header(file, size, hashes)
            self._index_records(file, size)
        if self._end < size:
            note(f"{self.name}: dropped a torn last record")
            self._file.truncate(self._end)
        if not self._extents:
            return
        note(f"{self.name}: resuming after {len(self._extents):,} batches")
        if self._begun_by != release():
            self.inherited = list(dict.fromkeys(task for task, _ in self._extents))
            note(
                f"{self.name} was begun by {self._begun_by}, and this is {release()}; its batches "
                "count, but the digits may differ from those of an unbroken run"
            )

    def _read_header(self, file: BinaryIO, size: int, hashes: Iterator[str]) -> None:
        """Take the seed and the routes from the first line, or refuse a file that is not ours."""
        line = file.readline(_LONGEST_HEADER)
        # The line may be shorter than the opening, if a crash tore it.
        if not _OPENING.startswith(line[: len(_OPENING)]):
            raise InputError(f"{self.name} is not a subrel checkpoint", "name a new file")
        if len(line) >= size and not line.endswith(b"\n"):
            return  # a torn header is all there is, so the file begins again
        try:
            header = json.loads(line)
            version = header["version"]
            job_hash = header["job"]
            self.seed = int(header["seed"])
            self._begun_by = str(header.get("release", "subrel 0.1.0"))
            self.routes = int(header.get("routes", 1))
        except (ValueError, KeyError, TypeError):
            raise InputError(
                f"{self.name}, line 1: the header is damaged", "name a new file"
            ) from None
        if version != VERSION:
            raise InputError(f"{self.name} has another format version", "use a newer subrel")
        if job_hash not in hashes:
            raise InputError(
                f"{self.name} belongs to another job and is left untouched",
                "repeat that job's options, or name a new file",
            )
        self._end = len(line)

    def _index_records(self, file: BinaryIO, size: int) -> None:
        """Note where each record after the header lies. Only the last line may be damaged."""
        for number, line in enumerate(file, 2):
            task_and_batch = _task_and_batch(line)
            if task_and_batch is not None:
                self._extents[task_and_batch] = (self._end, len(line))
                self._end += len(line)
            elif self._end + len(line) < size:
                raise InputError(
                    f"{self.name}, line {number}: this record is damaged",
                    "delete the line, and its batch will be run again",
                )

    def _append(self, record: dict[str, Any]) -> None:
        line = json.dumps(record).encode() + b"\n"
        try:
            written = 0
            while written < len(line):
                written += self._file.write(line[written:])
            if time.monotonic() > self._synced_at + _SYNC_SECONDS:
                os.fsync(self._file.fileno())
                self._synced_at = time.monotonic()
        except OSError as error:
            raise SubrelError(
                f"cannot write the checkpoint {self.name}: {error.strerror}",
                "what it holds is safe, so make room and repeat the command",
            ) from None
        self._end += len(line)

    def get(self, key: str, batch: int) -> list[Any] | None:
        """The numbers of a batch that the file held when it was opened, or None."""
        if (key, batch) not in self._extents:
            return None
        start, length = self._extents[key, batch]
        self._file.seek(start)
        values: list[Any] = json.loads(self._file.read(length))["values"]
        return values

    def put(self, key: str, batch: int, values: list[Any]) -> None:
        """Keep a finished batch."""
        checksum = _checksum(key, batch, values)
        self._append({"task": key, "batch": batch, "values": values, "crc32": checksum})

    def part(self, job_hash: str) -> CheckpointPart:
        """The batches of one case of a sweep."""
        return CheckpointPart(self, f"{job_hash[:_DIGITS_OF_A_CASE]} ")

    def __enter__(self) -> Checkpoint:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        trace: TracebackType | None,
    ) -> None:
        self._file.close()


class CheckpointPart:
    """The tasks of a checkpoint whose keys begin with `prefix`, as a store of their own."""

    def __init__(self, checkpoint: Checkpoint, prefix: str) -> None:
        self._checkpoint = checkpoint
        self._prefix = prefix
        self.routes = checkpoint.routes
        self.inherited = [
            key.removeprefix(prefix) for key in checkpoint.inherited if key.startswith(prefix)
        ]

    def get(self, key: str, batch: int) -> list[Any] | None:
        return self._checkpoint.get(self._prefix + key, batch)

    def put(self, key: str, batch: int, values: list[Any]) -> None:
        self._checkpoint.put(self._prefix + key, batch, values)


def _task_and_batch(line: bytes) -> tuple[str, int] | None:
    """The task's key and the batch number of a record, or None if it is torn or damaged."""
    if not line.endswith(b"\n"):
        return None
    try:
        record = json.loads(line)
        task = record["task"]
        batch = record["batch"]
        is_whole = record["crc32"] == _checksum(task, batch, record["values"])
    except (ValueError, KeyError, TypeError):
        return None
    return (task, batch) if is_whole else None
