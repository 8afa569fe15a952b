"""The keyword options of the API, and their reading into frozen values.

Each is declared once, with its type, its reader, and the methods that have a use for it.
"""

import os
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import (
    TYPE_CHECKING,
    Annotated,
    Any,
    Generic,
    Literal,
    TypeAlias,
    TypedDict,
    TypeVar,
    get_args,
)

from subrel.errors import InputError, option, quote
from subrel.io.arguments.domains import DomainsGiven
from subrel.io.arguments.faults import NodeValues
from subrel.model import limits, numbers
from subrel.model.faults import FaultModel
from subrel.model.numbers import Number, Numbers, positive, probabilities, whole_number
from subrel.questions.settings import AnyMethod, Settings
from subrel.results.operations import Policy

if TYPE_CHECKING:
    import networkx
    from distributed import Client
    from numpy.random import Generator

    from subrel.api.network import Network

Path: TypeAlias = str | os.PathLike[str]
Source: TypeAlias = "Path | Network | networkx.Graph[Any]"
Columns: TypeAlias = str | Sequence[str | int]
Scalar: TypeAlias = float | Fraction | Decimal  # unlike text, it is surely one number
PlainMethod: TypeAlias = Literal["auto", "exact", "monte-carlo"]
V = TypeVar("V")
T = TypeVar("T")

METHODS: tuple[AnyMethod, ...] = get_args(AnyMethod)
_SAMPLERS = ("auto", "monte-carlo", "rare-event")
_PROVERS = ("auto", "exact", "bounds", "bonferroni")


@dataclass(frozen=True)
class Option:
    """`read` takes a value and the flag to blame. With `many`, the value may be a list."""

    read: Callable[[Any, str], object] = lambda value, _: value
    methods: Collection[str] = (*_SAMPLERS, *_PROVERS)
    many: bool = False


def _whole(low: int, high: int) -> Callable[[Number, str], int]:
    return partial(whole_number, low=low, high=high)


def _amount(value: Number, name: str) -> float:
    return max(float(positive(value, name)), 1e-30)


def _level(value: Number, name: str) -> float:
    level = numbers.number(value, name)
    if not 0.5 <= level <= 1 - 1e-12:
        raise InputError(
            f"{name} must be from 0.5 to below 1, like 0.99, not {numbers.show(level)}"
        )
    return float(level)


def _seed(value: "Number | Generator", _: str) -> int:
    drawn = int(value.integers(2**53)) if hasattr(value, "integers") else value
    return whole_number(drawn, option("seed"), 0, 2**128)


def _columns(value: Columns, name: str) -> tuple[str, ...]:
    if not isinstance(value, Iterable):
        raise InputError(f"{name} takes names or numbers, like 1,3", f"not {quote(value)}")
    names = value.split(",") if isinstance(value, str) else value
    return tuple(str(own).strip() for own in names)


def _positions(value: Numbers, name: str) -> tuple[int, ...] | Literal["any"]:
    if isinstance(value, str) and value.strip() == "any":
        return "any"
    found = numbers.whole_numbers(value, name, 1, 400)
    if len(set(found)) < len(found):
        raise InputError(f"{name} names a position twice", "name each once")
    return tuple(sorted(position - 1 for position in found))


class FileOptions(TypedDict, total=False):
    """How to read a network's file."""

    encoding: Annotated[str | None, Option()]
    from_: Annotated[str | None, Option(lambda value, _: str(value))]
    columns: Annotated[Columns | None, Option(_columns)]


class NetworkOptions(FileOptions, total=False):
    """The same, and which part of a cluster's file to take."""

    topology: str | None


class ShapeOptions(FileOptions, total=False):
    """What must survive, beside m."""

    block: Annotated[str | Sequence[int] | None, Option()]
    rotate: Annotated[bool, Option()]
    aligned: Annotated[bool, Option()]
    pattern: Annotated["Source | None", Option()]
    pattern_from: Annotated[str | None, Option(lambda value, _: str(value))]
    pattern_columns: Annotated[Columns | None, Option(_columns)]
    induced: Annotated[bool, Option()]
    copies: Annotated[Literal["standard", "all"] | None, Option()]
    at_least: Annotated[Number, Option(_whole(1, 10**100))]
    disjoint: Annotated[bool, Option()]
    positions: Annotated[Numbers | None, Option(_positions)]
    policy: Annotated[Policy | None, Option()]
    segment: Annotated[Number | None, Option(_whole(1, limits.LISTED_NODES))]
    level: Annotated[str | int | None, Option(lambda value, _: str(value))]
    job_nodes: Annotated[Number | None, Option(_whole(1, limits.LISTED_NODES))]
    budget: Annotated[Number | None, Option(_amount)]


class FaultOptions(TypedDict, Generic[V], total=False):
    """How things fail, beside p. `V` is the type of the options that may be lists."""

    q: Annotated[V | None, Option(probabilities, many=True)]
    rate: Annotated[Number | None, Option(positive)]
    time: Annotated[V | None, Option(numbers.times, many=True)]
    fault_count: Annotated[V | None, Option(partial(numbers.numbers, whole=True), many=True)]
    link_p: Annotated[V | None, Option(probabilities, many=True)]
    link_rate: Annotated[Number | None, Option(positive)]
    domain_p: Annotated[V | None, Option(probabilities, many=True)]
    domain_rate: Annotated[Number | None, Option(positive)]
    repair_rate: Annotated[Number | None, Option(positive)]
    node_p: NodeValues | None  # this and the next are read once the network is known
    domains: DomainsGiven | None
    encoding: str | None


class RunOptions(TypedDict, total=False):
    """Where and for how long work runs."""

    budget: Annotated[Number | None, Option(_amount, _PROVERS)]
    workers: Annotated[Number | None, Option(_whole(1, 1024))]
    checkpoint: Annotated[Path | None, Option(lambda path, _: os.fspath(path))]
    scheduler: Annotated["str | Client | None", Option()]


class SamplingOptions(RunOptions, total=False):
    """How to sample."""

    trials: Annotated[Number | None, Option(_whole(1, 10**15), _SAMPLERS)]
    seed: Annotated[Number | None, Option(_seed, _SAMPLERS)]
    rng: "Number | Generator | None"  # another name for seed
    confidence: Annotated[Number | None, Option(_level, _SAMPLERS)]
    atol: Annotated[Number | None, Option(_amount, (*_SAMPLERS, "bounds"))]
    rtol: Annotated[Number | None, Option(_amount, (*_SAMPLERS, "bounds"))]
    max_time: Annotated[Number | None, Option(_amount, _SAMPLERS)]


class LifeOptions(SamplingOptions, total=False):
    """How domains fail in a mean time, and how to sample."""

    domain_p: Number | None
    domain_rate: Number | None
    domains: DomainsGiven | None
    encoding: str | None


class PointOptions(FaultOptions[V], SamplingOptions, total=False):
    """How things fail, and how to sample."""


class ReportOptions(ShapeOptions, FaultOptions[Numbers], total=False):
    """What a study is about."""

    topology: str | None
    seed: Number | None


def _declared(group: type) -> dict[str, Option]:
    kinds = group.__annotations__.items()
    return {name: kind.__metadata__[0] for name, kind in kinds if hasattr(kind, "__metadata__")}


def refuse_unknown(options: Iterable[str], group: type) -> None:
    """Refuse a keyword that is not of `group`, as Python does for a plain signature."""
    for name in options:
        if name not in group.__annotations__:
            raise TypeError(f"unexpected keyword argument '{name}'")


def read(make: Callable[..., T], group: type, options: Mapping[str, object]) -> T:
    """`make` called with the `options` that are of `group` and not None, each after its reader."""
    given = ((name, own, options.get(name)) for name, own in _declared(group).items())
    return make(**{name: own.read(x, option(name)) for name, own, x in given if x is not None})


def read_fault_model(p: Numbers | None, options: Mapping[str, object]) -> FaultModel:
    """How things fail."""
    values = None if p is None else probabilities(p, option("p"))
    return read(partial(FaultModel, p=values), FaultOptions, options)


def is_one_point(options: Mapping[str, object], *more: object) -> bool:
    """Whether neither `more` nor any option on how things fail is a list or a range."""
    lists = (options.get(name) for name, own in _declared(FaultOptions).items() if own.many)
    return all(map(numbers.is_single, (*more, *lists)))


def read_settings(
    method: AnyMethod,
    options: Mapping[str, object],
    methods: Collection[str] = METHODS,
    order: Number | None = None,
) -> Settings:
    """How hard to try. An option that the method would ignore is refused."""
    if method not in methods:
        raise InputError(
            f"{option('method')} {quote(method)} is unknown here", f"use {', '.join(methods)}"
        )
    options = dict(options, order=order)
    if options.get("rng") is not None:
        if options.get("seed") is not None:
            raise InputError("rng and seed are one option", "give one of them")
        options["seed"] = options["rng"]
    uses = {name: own.methods for name, own in _declared(SamplingOptions).items()}
    for name, users in (*uses.items(), ("order", ("bounds", "bonferroni"))):
        if options.get(name) is not None and method not in users:
            first, *others = (other for other in methods if other in users)
            raise InputError(
                f"{option(name)} has no use with {option('method', method)}",
                " or ".join([f"use {option('method', first)}", *others]),
            )
    terms = None if order is None else whole_number(order, option("order"), 1, 10**6)
    return read(partial(Settings, method=method, order=terms), SamplingOptions, options)


def read_budget(budget: Number | None) -> float:
    """The seconds that an engine may be predicted to take."""
    return limits.DEFAULT_BUDGET if budget is None else _amount(budget, option("budget"))
