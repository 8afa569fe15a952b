"""The text by which a checkpoint knows its job and its tasks.

This text is part of the checkpoint format, version 1. Its labels, such as ``Point`` and ``Words``,
are words of that format. They are spelled out here so that no class or field name decides them,
and they never change. A new field is written only where it differs from its default, so that a job
which does not use it keeps its text.
"""

from __future__ import annotations

import hashlib
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import NDArray

from subrel.model.boxes import Boxes
from subrel.model.faults import Chance, Point, Repaired
from subrel.model.structure import WordStructure

_KEY_DIGITS = 12


@runtime_checkable
class Identified(Protocol):
    """A value that writes its own text, with `labelled`. Rules do."""

    @property
    def identity(self) -> str: ...


def labelled(label: str, *values: object, **fields: object) -> str:
    """The text of a record with this `label`, written like a call.

    >>> labelled("Line", [0.5], counts=False)
    'Line([0.5], counts=False)'
    """
    named = (f"{name}={text(value)}" for name, value in fields.items())
    return f"{label}({', '.join([*map(text, values), *named])})"


def text(value: object) -> str:
    """The text of a value. A type that the format does not know is refused."""
    if value is None or isinstance(value, int | float | str | np.generic):
        return repr(value)
    if isinstance(value, list):
        return f"[{', '.join(map(text, value))}]"
    if isinstance(value, tuple):
        comma = "," if len(value) == 1 else ""
        return f"({', '.join(map(text, value))}{comma})"
    if isinstance(value, Fraction):
        return f"Fraction({value.numerator}, {value.denominator})"
    if isinstance(value, Chance):
        return _chance(value)
    if isinstance(value, Point):
        return _point(value)
    if isinstance(value, WordStructure):
        return _words(value)
    if isinstance(value, Boxes):
        return _boxes(value)
    if isinstance(value, Identified):
        return value.identity
    raise TypeError(f"checkpoints have no text for a {type(value).__name__}")


def _chance(chance: Chance) -> str:
    fields: dict[str, object] = {"value": chance.value, "rate": chance.rate, "time": chance.time}
    if not isinstance(chance, Repaired):
        return labelled("Chance", **fields)
    return labelled(
        "Repaired", **fields, failure=chance.failure, steady=chance.steady, ahead=chance.ahead
    )


def _point(point: Point) -> str:
    return labelled(
        "Point",
        chances=point.chances,
        time=point.time,
        fault_count=point.fault_count,
        nodes=point.nodes,
    )


def _words(words: WordStructure) -> str:
    variant = {"variant": words.variant} if words.variant else {}
    return labelled(
        "Words",
        symbols=words.symbols,
        positions=words.positions,
        m=words.m,
        distinct=words.distinct,
        nodes=words.nodes,
        moves=words.moves,
        listed_groups=words.listed_groups,
        checksum=words.checksum,
        **variant,
    )


def _boxes(boxes: Boxes) -> str:
    return labelled(
        "Boxes",
        shape=boxes.shape,
        wraps=boxes.wraps,
        aligned=boxes.aligned,
        orientations=boxes.orientations,
    )


def digest(arrays: Iterable[NDArray[Any]]) -> str:
    """A hash of arrays of whole numbers, the same on every machine."""
    parts = (array.astype(np.dtype("<i8")).tobytes() for array in arrays)
    return hashlib.sha256(b"|".join(parts)).hexdigest()


def job_hash(question: object, settings: str) -> str:
    """The hash of a question and its settings, which stands in the first line of a checkpoint."""
    return hashlib.sha256(text((question, settings)).encode()).hexdigest()


def task_key(*parts: object) -> str:
    """A short hash that tells one task from the others of its job."""
    return hashlib.sha256(text(parts).encode()).hexdigest()[:_KEY_DIGITS]
