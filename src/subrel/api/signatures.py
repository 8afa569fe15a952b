"""The types of the API's keywords, for a user's type checker.

`options.table` declares the options. A type checker cannot read that table, so each name stands
here again, and a test holds the two together.
"""

from collections.abc import Sequence
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Generic, Literal, TypeAlias, TypedDict, TypeVar

from subrel.io.arguments.domains import DomainsGiven
from subrel.io.arguments.node_values import NodeValues
from subrel.io.text import PathLike
from subrel.model.durations import Duration
from subrel.model.numbers import Number

if TYPE_CHECKING:
    from distributed import Client
    from numpy.random import Generator

Columns: TypeAlias = str | Sequence[str | int]
Scalar: TypeAlias = float | Fraction | Decimal  # unlike text, it is surely one number
PlainMethod: TypeAlias = Literal["auto", "exact", "monte-carlo"]
V = TypeVar("V")  # the type of the options that may be lists


class FileOptions(TypedDict, total=False):
    """How to read a network's file."""

    encoding: str | None
    from_: str | None
    columns: Columns | None


class NetworkOptions(FileOptions, total=False):
    """How to read a network's file, and which part of a cluster's file to take."""

    topology: str | None


class FaultOptions(TypedDict, Generic[V], total=False):
    """How things fail, beside p. `V` is the type of the options that may be lists."""

    q: V | None
    rate: Number | None
    mtbf: Duration | None
    time: V | timedelta | None
    fault_count: V | None
    link_p: V | None
    link_rate: Number | None
    link_mtbf: Duration | None
    domain_p: V | None
    domain_rate: Number | None
    domain_mtbf: Duration | None
    repair_rate: Number | None
    mttr: Duration | None
    domain_mttr: Duration | None
    node_p: NodeValues | None
    domains: DomainsGiven | None
    encoding: str | None


class RunOptions(TypedDict, total=False):
    """Where and for how long work runs."""

    budget: Number | None
    workers: Number | None
    checkpoint: PathLike | None
    scheduler: "str | Client | None"


class SamplingOptions(RunOptions, total=False):
    """How to sample."""

    trials: Number | None
    seed: Number | None
    rng: "Number | Generator | None"
    confidence: Number | None
    atol: Number | None
    rtol: Number | None
    max_time: Number | None


class LifeOptions(SamplingOptions, total=False):
    """How things fail in a mean time, beside the rates, and how to sample."""

    mtbf: Duration | None
    link_mtbf: Duration | None
    node_p: NodeValues | None
    domain_p: Number | None
    domain_rate: Number | None
    domain_mtbf: Duration | None
    domains: DomainsGiven | None
    encoding: str | None


class PointOptions(FaultOptions[V], SamplingOptions, total=False):
    """How things fail, and how to sample."""
