"""The base of all results, and the checks that each passes when it is made."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from copy import copy
from dataclasses import dataclass, field, fields
from itertools import pairwise
from typing import Any, ClassVar, Literal, Self, TypeVar

from subrel.errors import SubrelError
from subrel.numeric.real import Real
from subrel.results.declaration import Answer
from subrel.results.display import html_table, text_of

Guarantee = Literal["exact", "proven", "confidence", "none"]
Method = Literal[
    "exact", "bounds", "bonferroni", "midpoint", "independent", "monte-carlo", "rare-event"
]

# The numbers that the user gave. A table shows them to 12 digits, however short the others are.
_GIVEN_NUMBERS = ("p", "q", "link_p", "domain_p", "time", "target")
_MOST_SHOWN = 60  # rows of a table in a notebook, and items of a list in one of its cells
_PLAIN_TYPES = frozenset({type(None), bool, int, float, str, Real})


@dataclass(frozen=True)
class Record:
    """A result whose fields are its JSON keys.

    It cannot be made with a value outside its interval. NumPy values in it become Python's.

    Attributes:
        asked: In a sweep, the network and each option that varies, by its keyword.
    """

    asked: Mapping[str, object] | None = field(
        default=None, kw_only=True, compare=False, repr=False
    )
    _case: Mapping[str, object] | None = field(
        default=None, kw_only=True, compare=False, repr=False
    )
    # What one of the user's J counts: the segments of a job whose size is given in nodes, or else 1
    _subnetworks_per_j: int = field(default=1, kw_only=True, compare=False, repr=False)

    # Sequences of fields, such as (lower, value, upper), whose values must not fall.
    _rising: ClassVar[tuple[tuple[str, ...], ...]] = ()
    # What it gives, with the main answer first. Tables and plots show these.
    _answers: ClassVar[tuple[Answer, ...]] = ()
    # The fields that state the question. In a table each has a column, or a footnote if constant.
    _conditions: ClassVar[tuple[str, ...]] = ()

    def __post_init__(self) -> None:
        values = self.__dict__  # the way to change a frozen dataclass
        for name, value in values.items():
            if type(value) not in _PLAIN_TYPES:
                values[name] = _without_numpy(value)
        for names in self._rising:
            present = [name for name in names if values[name] is not None]
            for low, high in pairwise(present):
                if not _in_order(values[low], values[high]):
                    raise SubrelError(
                        f"a result is withheld, since its {low} ({values[low]}) is above its "
                        f"{high} ({values[high]})",
                        "this is a fault in subrel, so please report the command",
                    )

    @property
    def case(self) -> Mapping[str, object]:
        """The network and the options that this result answers, apart from its point.

        The results of one case lie on one curve. Options that only say where or how long to work,
        such as the seed, are left out.
        """
        return self._case or {}

    def answers(self) -> list[Answer]:
        """The quantities that this result gives, with the main one first."""
        return [answer for answer in self._answers if answer.is_in(self)]

    def shown_answers(self) -> list[Answer]:
        """The answers in the form that a table shows."""
        return self.answers()

    def conditions(self, option_names: Collection[str] = ()) -> dict[str, object]:
        """The fields that state the question. `option_names` are the options that asked it."""
        values = {name: self.as_asked(name) for name in self._conditions}
        return {name: value for name, value in values.items() if value is not None}

    def as_asked(self, name: str) -> Any:
        """The field `name` as the option of that name has it, or None if there is no such field.

        They differ for `at_least`: the field counts subnetworks even where the option counts jobs.
        """
        value = getattr(self, name, None)
        if name == "at_least" and value is not None:
            return value // self._subnetworks_per_j
        return value

    def labelled(self, **labels: object) -> Self:
        """A copy with other fields that only label it, such as `asked`. It is not checked again."""
        record = copy(self)
        record.__dict__.update(labels)
        return record

    def to_dict(self) -> dict[str, object]:
        """The fields that apply, by name."""
        pairs = ((field.name, getattr(self, field.name)) for field in fields(self))
        return {name: value for name, value in pairs if value is not None and name[0] != "_"}

    def flat_fields(self) -> dict[str, object]:
        """The fields without `asked`, each as one value, for a row of a sweep's CSV.

        An entry of a mapping is named like ``times_gap_within``, and a list is joined by commas.
        """
        flat: dict[str, object] = {}
        for name, value in self.to_dict().items():
            if name == "asked" or value is None:
                continue
            if isinstance(value, Mapping):
                flat |= {f"{name}_{key}": entry for key, entry in value.items()}
            elif isinstance(value, list):
                flat[name] = ", ".join(map(text_of, value))
            else:
                flat[name] = value
        return flat

    def to_text(self, digits: int = 15, without: Collection[str] = ()) -> dict[str, str]:
        """The fields as a table shows them, except those in `without`.

        A number has `digits` digits, or fewer if its interval does not support so many.
        """
        supported = self._supported_texts(digits)
        texts = {}
        for name, value in self.to_dict().items():
            if name in without or name == "asked":
                continue
            if name in supported:
                texts[name] = supported[name]
            else:
                texts[name] = _cell_text(value, 12 if name in _GIVEN_NUMBERS else digits)
        return texts

    def _supported_texts(self, digits: int) -> dict[str, str]:
        """For each field with an interval, its text to the digits that the interval supports."""
        return {}

    def _repr_html_(self) -> str:
        return html_table([{"field": name, "value": text} for name, text in self.to_text().items()])


@dataclass(frozen=True, kw_only=True)
class Skipped(Record):
    """A case of a sweep that is out of reach. `skipped` says why."""

    skipped: str


R = TypeVar("R", bound=Record)


class Records(list[R]):
    """A list of results, which a notebook shows as one table."""

    def _repr_html_(self) -> str:
        table = html_table([record.to_text(6) for record in self[:_MOST_SHOWN]])
        if len(self) > _MOST_SHOWN:
            table += f"<p>and {len(self) - _MOST_SHOWN:,} more</p>"
        return table


def _cell_text(value: object, digits: int) -> str:
    """A field's value on one line. A long list is cut short."""
    if isinstance(value, Mapping):
        return "; ".join(f"{name}: {_cell_text(entry, digits)}" for name, entry in value.items())
    if isinstance(value, list):
        texts = [_cell_text(entry, digits) for entry in value[:_MOST_SHOWN]]
        if len(value) > _MOST_SHOWN:
            texts.append(f"and {len(value) - _MOST_SHOWN:,} more")
        return ", ".join(texts)
    return text_of(value, digits)


def _in_order(low: float, high: float) -> bool:
    """Whether `low` <= `high`. Two `Real`s with one double are told apart by their exact values."""
    if low == high and isinstance(low, Real) and isinstance(high, Real):
        return not low.exceeds(high)
    return low <= high


def _without_numpy(value: object) -> object:
    """`value`, with every NumPy scalar or array in it turned into a number or list of Python."""
    if type(value) in _PLAIN_TYPES:
        return value
    if isinstance(value, list | tuple):
        return type(value)(map(_without_numpy, value))
    if isinstance(value, dict):
        return {key: _without_numpy(entry) for key, entry in value.items()}
    return value.tolist() if hasattr(value, "tolist") else value
