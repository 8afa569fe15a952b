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


def _global_names(code: CodeType) -> set[str]:
    """The names of globals and attributes that `code` uses, with those of nested functions."""
    names = set(code.co_names)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            names |= _global_names(constant)
    return names


def _package_of(module_name: str) -> str:
    return module_name.partition(".")[0]


def _ingredients(origin: object, packages: set[str], seen: set[object]) -> Iterator[object]:
    """All that machine code takes from `origin`, in a form whose `repr` is the same in every run.

    That is the constants that `origin` reaches, and the names of the functions and classes. For
    those of `packages` it is also the digest of their file, and in turn all that a function uses.
    `seen` holds the functions and classes that were followed already.
    """
    origin = getattr(origin, "__wrapped__", origin)  # the Python function of a kernel or intrinsic
    reached: list[object] = []
    if isinstance(origin, types.BaseTuple):  # an argument, whose fields are found by position
        reached = [getattr(origin, "instance_class", None), *origin]
    elif isinstance(origin, FunctionType | type):
        yield origin.__module__, origin.__qualname__
        if origin not in seen and _package_of(str(origin.__module__)) in packages:
            seen.add(origin)
            yield source_digest(inspect.getfile(origin)), getattr(origin, "_fields", None)
            if isinstance(origin, FunctionType):
                reached = _used_by(origin, packages)
    elif isinstance(origin, tuple | list):
        reached = [len(origin), *origin]
    elif isinstance(origin, np.ndarray):
        yield origin.dtype.str, origin.shape, origin.tobytes()
    elif isinstance(origin, Number | str | bytes | Enum | np.generic | np.dtype | types.Type):
        yield repr(origin)
    for dependency in reached:
        yield from _ingredients(dependency, packages, seen)


def _used_by(function: FunctionType, packages: set[str]) -> list[object]:
    """The defaults, closure and globals that `function` may read.

    For ``module.NAME``, Python records the two names apart. So every name is also looked up in
    each module of `packages` that the function names.
    """
    names = sorted(_global_names(function.__code__))
    closure = [cell.cell_contents for cell in function.__closure__ or ()]
    used = [function.__defaults__, *closure]
    namespaces = [function.__globals__]
    for namespace in namespaces:  # the list grows as modules turn up
        for named in (namespace[name] for name in names if name in namespace):
            if not isinstance(named, ModuleType):
                used.append(named)
            elif _package_of(named.__name__) in packages and vars(named) not in namespaces:
                namespaces.append(vars(named))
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
    is_open_to_others = status.st_mode & (stat.S_IRWXG | stat.S_IRWXO)
    if not stat.S_ISDIR(status.st_mode) or is_open_to_others or status.st_uid != os.getuid():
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

    class CacheFormat(caching.CompileResultCacheImpl):  # type: ignore[misc]
        _locator_classes = (*caching.CompileResultCacheImpl._locator_classes, PrivateLocator)

    try:
        return CacheFormat(function)
    except RuntimeError:  # no locator has a folder that can be written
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
        """The folder that holds this function's entries."""
        return str(self.format.locator.get_cache_path())

    def _files(self, signature: object, codegen: Any) -> tuple[Path, Path]:
        """The paths of the machine code and of its checksum, for a signature on this processor."""
        arguments = [str(argument_type) for argument_type in _argument_types(signature)]
        variant = hashlib.sha256(repr((arguments, codegen.magic_tuple())).encode()).hexdigest()
        stem = os.path.join(self.cache_path, f"{self.format.filename_base}.{variant[:16]}")
        return Path(f"{stem}.nbc"), Path(f"{stem}.nbi")

    def _checksum(self, signature: object, code_path: Path, code: bytes) -> bytes:
        """A digest of the machine `code`, and of all that it would be compiled from today."""
        packages = {"subrel", _package_of(self.function.__module__)}
        roots = [self.function, *_argument_types(signature)]
        ingredients = _ingredients(roots, packages, seen=set())
        recipe = (code_path.name, numba.__version__, self.settings, *ingredients)
        return hashlib.sha256(repr(recipe).encode() + code).digest()

    def load_overload(self, signature: object, context: Any) -> object:
        """The compiled kernel, or None if it must be compiled.

        The context is not refreshed: that imports all that Numba can compile, and starts its
        allocator. Machine code that allocates nothing needs neither.
        """
        with _failure_ignored():
            code_path, checksum_path = self._files(signature, context.codegen())
            code = code_path.read_bytes()
            if checksum_path.read_bytes() == self._checksum(signature, code_path, code):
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
            code_path, checksum_path = self._files(signature, compiled.codegen)
            try:
                checksum = self._checksum(signature, code_path, code)
                for path, content in [(code_path, code), (checksum_path, checksum)]:
                    path.unlink(missing_ok=True)  # it may be read-only
                    path.write_bytes(content)
            except OSError:
                code_path.unlink()  # leave the room on a full disk to the results
