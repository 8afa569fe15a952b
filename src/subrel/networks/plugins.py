"""Families that users bring: in a file of their own, or in an installed package."""

from __future__ import annotations

import copyreg
import os
import re
import sys
from collections.abc import Callable
from functools import cache, partial
from types import ModuleType
from typing import Any

from subrel.errors import InputError, note, plain, quote
from subrel.networks.family import REGISTRY, Family, load_built_in

GROUP = "subrel.families"  # of entry points
LOADED_FROM: dict[type, str] = {}  # the file of each family that `load` has run
# The families of each file that has been run, by its source and its name.
_FAMILIES_OF_FILE: dict[tuple[bytes, str], dict[str, type[Family]]] = {}


def load(path: str | os.PathLike[str]) -> list[str]:
    """Run a Python file that defines families, which replace any of the same names.

    Args:
        path: The file. It is run as a program, so it must be one that you trust.

    Returns:
        The names of its families.

    Raises:
        InputError: The file cannot be read, fails, or defines no family. None of it is kept then.

    Example:
        >>> load("families.py")  # doctest: +SKIP
        ['ring-of-three']
    """
    name = os.fspath(path)
    try:
        with open(name, "rb") as file:
            source = file.read()
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or "not a valid path"
        raise InputError(f"cannot read {quote(name)}: {cause}", "check the path") from None
    try:
        families = _run(source, name)
    except (Exception, SystemExit) as error:
        raise InputError(
            f"cannot load {quote(name)}{_line_text(error, name)}: {_summary(error)}",
            "correct the file",
        ) from error
    if not families:
        raise InputError(
            f"{quote(name)} defines no family",
            "subclass subrel.ArrangementFamily or subrel.CubeFamily, and name it with family = "
            "'...'",
        )
    REGISTRY.update(families)
    return list(families)


def _run(source: bytes, name: str) -> dict[str, type[Family]]:
    """The families that the `source` of the file `name` defines, not yet in the registry."""
    module = ModuleType(f"subrel_loaded_{len(sys.modules)}")
    module.__file__ = name
    sys.modules[module.__name__] = module  # dataclasses look for it there
    families = _defined_by(lambda: exec(compile(source, name, "exec"), vars(module)))
    for family in families.values():
        LOADED_FROM[family] = name
        copyreg.pickle(family, partial(_reduce, source, name))
    _FAMILIES_OF_FILE[source, name] = families
    return families


def _reduce(source: bytes, name: str, network: Family) -> tuple[Any, ...]:
    """How to pickle a `network`: with the file's source, as no other process can import that."""
    return _restore, (source, name, network.family, tuple(network.values.values()))


def _restore(source: bytes, name: str, family: str, sizes: tuple[int, ...]) -> Family:
    """Unpickle a network. Its family is not registered, so no name changes its meaning here."""
    families = _FAMILIES_OF_FILE.get((source, name)) or _run(source, name)
    return families[family](*sizes)


@cache
def load_entry_points() -> None:
    """Load the modules or classes that installed packages list under `GROUP`, once.

    This happens late: when a name is unknown, or all names are asked for. So that no name changes
    its meaning then, these families replace no others.
    """
    from importlib.metadata import entry_points

    for entry in sorted(entry_points(group=GROUP), key=lambda entry: entry.name):
        try:
            families = _defined_by(entry.load)
        except (Exception, SystemExit) as error:
            note(f"left out the plugin {quote(entry.name)}: {_summary(error)}")
            continue
        for name, family in families.items():
            if REGISTRY.setdefault(name, family) is not family:
                note(f"left out {name} of the plugin {quote(entry.name)}: the name is taken")


def _defined_by(run: Callable[[], object]) -> dict[str, type[Family]]:
    """The families that `run` defines, checked, and not yet in the registry."""
    load_built_in()
    before = dict(REGISTRY)
    try:
        run()
        # Defining a family registers it, so see what has changed.
        families = {name: cls for name, cls in REGISTRY.items() if cls is not before.get(name)}
    finally:
        REGISTRY.clear()
        REGISTRY.update(before)
    for name, family in families.items():
        if not re.fullmatch(r"[a-z0-9][-a-z0-9]*", name):
            raise InputError(f"the name {quote(name)} may only hold a to z, digits and dashes")
        least = getattr(family, "least", None)
        if not isinstance(least, tuple | list) or len(least) != len(family.parameters):
            raise InputError(f"{name} needs a least value for each parameter, like least = (2,)")
        family(*least)  # shows most mistakes here, where they can be put in one line
    return families


def _line_text(error: BaseException, name: str) -> str:
    """A text like ", line 7" for the last line of the file `name` that led to `error`, if any."""
    from traceback import walk_tb

    frames = walk_tb(error.__traceback__)
    lines = [line for frame, line in frames if frame.f_code.co_filename == name]
    if isinstance(error, SyntaxError) and error.filename == name and error.lineno:
        lines.append(error.lineno)
    return f", line {lines[-1]}" if lines else ""


def _summary(error: BaseException) -> str:
    """The `error` in one line. One that is not ours is shortened, and named by its type."""
    message = str(error.msg if isinstance(error, SyntaxError) else error)
    one_line = plain(" ".join(message.split()))
    if isinstance(error, InputError):
        return one_line
    return f"{type(error).__name__}: {one_line[:200]}".removesuffix(": ")
