"""Kernels' machine code on disk. Whatever goes wrong here costs a compilation and no more.

Numba's own cache trusts its files, and watches only the file that defines a kernel. Here each entry
has a checksum over its machine code and over everything that the code was made from.
"""

from __future__ import annotations

import hashlib
import inspect
import os
import pickle
import stat
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from enum import Enum
from functools import cache
from numbers import Number
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core import caching, serialize, sigutils, types


@cache
def source_digest(path: str) -> str:
    """The digest of a file as it was when first asked for, which should be at its import."""
    try:
        return hashlib.sha256(Path(path).read_bytes()).hexdigest()
    except OSError:
        return os.urandom(16).hex()  # unknown source matches no entry


def _names(code: CodeType) -> set[str]:
    inner = (_names(constant) for constant in code.co_consts if isinstance(constant, CodeType))
    return set(code.co_names).union(*inner)


def _ingredients(value: object, packages: set[str], seen: set[object]) -> Iterator[object]:
    """The constants that `value` reaches, and the digests of its source files in `packages`."""
    value = getattr(value, "__wrapped__", value)  # the Python function of a kernel or intrinsic
    parts: list[object] = []
    if isinstance(value, types.BaseTuple):  # an argument, whose fields are found by position
        parts = [getattr(value, "instance_class", None), *value]
    elif isinstance(value, FunctionType | type):
        yield value.__module__, value.__qualname__
        if value not in seen and str(value.__module__).partition(".")[0] in packages:
            seen.add(value)
            yield source_digest(inspect.getfile(value)), getattr(value, "_fields", None)
            parts = _used_by(value, packages) if isinstance(value, FunctionType) else []
    elif isinstance(value, tuple | list):
        parts = [len(value), *value]
    elif isinstance(value, np.ndarray):
        yield value.dtype.str, value.shape, value.tobytes()
    elif isinstance(value, Number | str | bytes | Enum | np.generic | np.dtype | types.Type):
        yield repr(value)
    for part in parts:
        yield from _ingredients(part, packages, seen)


def _used_by(function: FunctionType, packages: set[str]) -> list[object]:
    names, scopes = sorted(_names(function.__code__)), [function.__globals__]
    used = [function.__defaults__, *(cell.cell_contents for cell in function.__closure__ or ())]
    for scope in scopes:
        for value in (scope[name] for name in names if name in scope):
            if not isinstance(value, ModuleType):
                used.append(value)
            elif value.__name__.partition(".")[0] in packages and vars(value) not in scopes:
                scopes.append(vars(value))
    return used


# The name was private until Numba 0.62.
_InTreeLocator = getattr(caching, "InTreeCacheLocator", None) or caching._InTreeCacheLocator


class _PrivateLocator(_InTreeLocator):  # type: ignore[misc, valid-type]
    """A temporary folder that only this user can write, since the cache holds code."""

    def get_cache_path(self) -> str:
        if not hasattr(os, "getuid"):
            raise PermissionError
        path = os.path.join(tempfile.gettempdir(), f"subrel-cache-{os.getuid()}")
        os.makedirs(path, mode=0o700, exist_ok=True)
        status = os.lstat(path)
        private = stat.S_ISDIR(status.st_mode) and not status.st_mode & 0o077
        if not private or status.st_uid != os.getuid():
            raise PermissionError
        return os.path.join(path, self.get_suitable_cache_subpath(self._py_file))


class _Format(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (*caching.CompileResultCacheImpl._locator_classes, _PrivateLocator)


class KernelCache(caching.NullCache):  # type: ignore[misc]
    """For each signature of `function`, machine code (.nbc) and its checksum (.nbi).

    `settings` stands for how it is compiled. Raises RuntimeError if no folder can be written.
    """

    def __init__(self, function: Callable[..., object], settings: object) -> None:
        self.function, self.settings, self.format = function, settings, _Format(function)

    @property
    def cache_path(self) -> str:
        """The folder."""
        return str(self.format.locator.get_cache_path())

    def _files(self, signature: object, codegen: Any) -> tuple[Path, Path]:
        arguments = [str(kind) for kind in sigutils.normalize_signature(signature)[0]]
        variant = hashlib.sha256(repr((arguments, codegen.magic_tuple())).encode()).hexdigest()
        stem = os.path.join(self.cache_path, f"{self.format.filename_base}.{variant[:16]}")
        return Path(f"{stem}.nbc"), Path(f"{stem}.nbi")

    def _checksum(self, signature: object, path: Path, code: bytes) -> bytes:
        packages = {"subrel", self.function.__module__.partition(".")[0]}
        roots = [self.function, *sigutils.normalize_signature(signature)[0]]
        origin = path.name, numba.__version__, self.settings, *_ingredients(roots, packages, set())
        return hashlib.sha256(repr(origin).encode() + code).digest()

    def load_overload(self, signature: object, context: Any) -> object:
        """The compiled kernel, or None if it must be compiled.

        The context is not refreshed: that imports all that Numba can compile, and starts its
        allocator. Machine code that allocates nothing needs neither.
        """
        with suppress(OSError):
            data, index = self._files(signature, context.codegen())
            code = data.read_bytes()
            if index.read_bytes() == self._checksum(signature, data, code):
                return self.format.rebuild(context, pickle.loads(code))
        return None

    def save_overload(self, signature: object, compiled: Any) -> None:
        """Keep a kernel if the disk allows. A half-written entry fails its checksum."""
        if not self.format.check_cachable(compiled):
            return
        code = serialize.dumps(self.format.reduce(compiled))
        with suppress(OSError):
            self.format.locator.ensure_cache_path()
            data, index = self._files(signature, compiled.codegen)
            try:
                for path, content in (data, code), (index, self._checksum(signature, data, code)):
                    path.unlink(missing_ok=True)  # it may be read-only
                    path.write_bytes(content)
            except OSError:
                data.unlink()  # leave the room on a full disk to the results
