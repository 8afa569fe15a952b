"""The base of all results, and the gate that each passes when it is made."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, fields
from itertools import pairwise
from typing import ClassVar, Literal, TypeVar

from subrel.errors import SubrelError
from subrel.numeric.real import Real
from subrel.results.display import html_table, text_of

Guarantee = Literal["exact", "proven", "confidence", "none"]
Method = Literal["exact", "bounds", "bonferroni", "independent", "monte-carlo", "rare-event"]

# The user's own numbers, which tables do not shorten.
_CONDITIONS = ("p", "q", "link_p", "domain_p", "time")
_MOST_SHOWN = 60  # rows of a table in a notebook, and items of a list in one of its cells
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
            for low, high in pairwise(name for name in names if own[name] is not None):
                if not _in_order(own[low], own[high]):
                    raise SubrelError(
                        f"a result is withheld, since its {low} ({own[low]}) is above its {high} "
                        f"({own[high]})",
                        "this is a fault in subrel, so please report the command",
                    )

    def to_dict(self) -> dict[str, object]:
        """The fields that apply, by name."""
        pairs = ((field.name, getattr(self, field.name)) for field in fields(self))
        return {name: value for name, value in pairs if value is not None and name[0] != "_"}

    def to_text(self, digits: int = 15, without: Collection[str] = ()) -> dict[str, str]:
        """The fields but those in `without` as a table shows them: to `digits` digits, if known."""
        known = self._known(digits)
        return {
            name: known.get(name) or _brief(value, 12 if name in _CONDITIONS else digits)
            for name, value in self.to_dict().items()
            if name not in without
        }

    def _known(self, digits: int) -> dict[str, str]:
        return {}

    def _repr_html_(self) -> str:
        return html_table([{"field": name, "value": text} for name, text in self.to_text().items()])


R = TypeVar("R", bound=Record)


class Records(list[R]):
    """A list of results, which a notebook shows as one table."""

    def _repr_html_(self) -> str:
        more = f"<p>and {len(self) - _MOST_SHOWN:,} more</p>" if len(self) > _MOST_SHOWN else ""
        return html_table([record.to_text(6) for record in self[:_MOST_SHOWN]]) + more


def _brief(value: object, digits: int) -> str:
    if isinstance(value, Mapping):
        return "; ".join(f"{name}: {_brief(item, digits)}" for name, item in value.items())
    if isinstance(value, list):
        more = [f"and {len(value) - _MOST_SHOWN:,} more"] if len(value) > _MOST_SHOWN else []
        return ", ".join([*(_brief(item, digits) for item in value[:_MOST_SHOWN]), *more])
    return text_of(value, digits)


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
