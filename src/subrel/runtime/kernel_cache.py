"""Kernels' machine code on disk. Whatever goes wrong here costs a compilation and no more.

Numba's own cache trusts its files, and watches only the file that defines a kernel. Here each entry
has a checksum over its machine code and over everything that the code was made from.

The cache rests on Numba's private names. They are looked up only inside `attach` and the methods
of `KernelCache`, so a release of Numba that lacks one costs the cache and nothing else.
"""

from __future__ import annotations

import hashlib
import inspect
import os
import pickle
import stat
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import Enum
from functools import cache
from numbers import Number
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba import types

from subrel.errors import note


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


class _NoFolder(Exception):
    """No folder for the cache can be written."""


def _private_folder() -> str:
    """A temporary folder that only this user can write, since the cache holds code."""
    if not hasattr(os, "getuid"):
        raise PermissionError
    path = os.path.join(tempfile.gettempdir(), f"subrel-cache-{os.getuid()}")
    os.makedirs(path, mode=0o700, exist_ok=True)
    status = os.lstat(path)
    private = stat.S_ISDIR(status.st_mode) and not status.st_mode & 0o077
    if not private or status.st_uid != os.getuid():
        raise PermissionError
    return path


def _numba_format(function: Callable[..., object]) -> Any:
    """Numba's way to store `function` and choose its folder, with ours as the last resort."""
    from numba.core import caching

    # The name was private until Numba 0.62.
    in_tree = getattr(caching, "InTreeCacheLocator", None) or caching._InTreeCacheLocator

    class PrivateLocator(in_tree):  # type: ignore[misc, valid-type]
        def get_cache_path(self) -> str:
            return os.path.join(_private_folder(), self.get_suitable_cache_subpath(self._py_file))

    class Format(caching.CompileResultCacheImpl):  # type: ignore[misc]
        _locator_classes = (*caching.CompileResultCacheImpl._locator_classes, PrivateLocator)

    try:
        return Format(function)
    except RuntimeError:
        raise _NoFolder from None


def _argument_types(signature: object) -> list[object]:
    from numba.core.sigutils import normalize_signature

    return list(normalize_signature(signature)[0])


@contextmanager
def _failure_ignored() -> Iterator[None]:
    """Go on without the cache, whether the disk or Numba is at fault."""
    try:
        yield
    except (OSError, _NoFolder):
        pass
    except Exception:  # a private name may be gone, or mean something else
        note_no_cache()


def attach(compiled: Any, settings: object) -> None:
    """Give a function that Numba compiles a cache, if a folder and this Numba allow it.

    `settings` stands for how it is compiled.
    """
    with _failure_ignored():
        compiled._cache = KernelCache(compiled.py_func, settings, compiled._cache)


@cache
def note_no_cache() -> None:
    """Explain, once, why every run compiles."""
    note(
        f"subrel cannot keep kernels with Numba {numba.__version__}, so each run compiles them; "
        "a newer subrel or an older Numba starts sooner"
    )


class KernelCache:
    """For each signature of `function`, machine code (.nbc) and its checksum (.nbi).

    `no_cache` is what Numba gave the function. It answers the calls that are not defined here.
    """

    def __init__(self, function: Callable[..., object], settings: object, no_cache: object) -> None:
        self.no_cache = no_cache
        self.function = function
        self.settings = settings
        self.format = _numba_format(function)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.no_cache, name)

    @property
    def cache_path(self) -> str:
        """The folder."""
        return str(self.format.locator.get_cache_path())

    def _files(self, signature: object, codegen: Any) -> tuple[Path, Path]:
        arguments = [str(kind) for kind in _argument_types(signature)]
        variant = hashlib.sha256(repr((arguments, codegen.magic_tuple())).encode()).hexdigest()
        stem = os.path.join(self.cache_path, f"{self.format.filename_base}.{variant[:16]}")
        return Path(f"{stem}.nbc"), Path(f"{stem}.nbi")

    def _checksum(self, signature: object, path: Path, code: bytes) -> bytes:
        packages = {"subrel", self.function.__module__.partition(".")[0]}
        roots = [self.function, *_argument_types(signature)]
        origin = path.name, numba.__version__, self.settings, *_ingredients(roots, packages, set())
        return hashlib.sha256(repr(origin).encode() + code).digest()

    def load_overload(self, signature: object, context: Any) -> object:
        """The compiled kernel, or None if it must be compiled.

        The context is not refreshed: that imports all that Numba can compile, and starts its
        allocator. Machine code that allocates nothing needs neither.
        """
        with _failure_ignored():
            data, index = self._files(signature, context.codegen())
            code = data.read_bytes()
            if index.read_bytes() == self._checksum(signature, data, code):
                return self.format.rebuild(context, pickle.loads(code))
        return None

    def save_overload(self, signature: object, compiled: Any) -> None:
        """Keep a kernel if the disk allows. A half-written entry fails its checksum."""
        with _failure_ignored():
            from numba.core.serialize import dumps

            if not self.format.check_cachable(compiled):
                return
            code = dumps(self.format.reduce(compiled))
            self.format.locator.ensure_cache_path()
            data, index = self._files(signature, compiled.codegen)
            try:
                for path, content in (data, code), (index, self._checksum(signature, data, code)):
                    path.unlink(missing_ok=True)  # it may be read-only
                    path.write_bytes(content)
            except OSError:
                data.unlink()  # leave the room on a full disk to the results
