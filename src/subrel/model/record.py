"""The base of all results, and the gate that each passes when it is made."""

from __future__ import annotations

from dataclasses import dataclass, fields
from itertools import pairwise
from typing import Any, ClassVar, Literal

from subrel.model.errors import SubrelError
from subrel.model.real import Real

Guarantee = Literal["exact", "proven", "confidence", "none"]
# What a value is where it is no estimate: the middle of its interval, or, where a sample had only
# one outcome, what half a trial with the other outcome would give.
StandIn = Literal["midpoint", "placeholder"]

_PLAIN = frozenset({type(None), bool, int, float, str, Real})


@dataclass(frozen=True)
class Record:
    """A result whose fields are its JSON keys.

    None can be made with a value outside its interval, or with a NumPy scalar in it.
    """

    _rising: ClassVar[tuple[tuple[str, ...], ...]] = ()  # runs of fields that must not fall

    def __post_init__(self) -> None:
        own = self.__dict__
        own.update({name: _plain(v) for name, v in own.items() if type(v) not in _PLAIN})
        for names in self._rising:
            for low, high in pairwise(names):
                if not _in_order(own[low], own[high]):
                    raise SubrelError(
                        f"a result is withheld, since its {low} ({own[low]}) is above its {high} "
                        f"({own[high]}); this is a fault in subrel, so please report the command"
                    )

    def to_dict(self) -> dict[str, Any]:
        """The fields that apply, by name."""
        pairs = ((field.name, getattr(self, field.name)) for field in fields(self))
        return {name: value for name, value in pairs if value is not None}


def _in_order(low: float, high: float) -> bool:
    if low == high and isinstance(low, Real) and isinstance(high, Real):
        return not low.exceeds(high)
    return low <= high


def _plain(value: object) -> object:
    if type(value) in _PLAIN:
        return value
    if isinstance(value, list | tuple):
        return type(value)(map(_plain, value))
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return value.tolist() if hasattr(value, "tolist") else value
