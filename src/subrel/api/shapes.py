"""What must survive, and the subnetworks that this makes in a network."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

from subrel.api.options import Source
from subrel.model import limits
from subrel.model.errors import InputError, flag, quote
from subrel.model.numbers import Number, whole_number
from subrel.networks.blocks import Blocks
from subrel.networks.copies import Copies
from subrel.networks.family import Family
from subrel.networks.grid import Grid, parse_shape
from subrel.networks.patterns import PatternCopies
from subrel.networks.standard import StandardCopies
from subrel.networks.topology import Topology


@dataclass(frozen=True, kw_only=True)
class Layout:
    """What the user has said of a file. None stands for an option that was not given."""

    encoding: str | None = None
    from_: str | None = None
    columns: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Shape(Layout):
    """What must survive. The fields of `Layout` describe the pattern's file."""

    m: Number | None = None
    block: str | Sequence[int] | None = None
    rotate: bool = False
    aligned: bool = False
    pattern: Source | None = None
    pattern_from: str | None = None
    pattern_columns: tuple[str, ...] = ()
    induced: bool = False
    copies: Literal["standard", "all"] | None = None
    at_least: int = 1
    budget: float = limits.DEFAULT_BUDGET

    def __post_init__(self) -> None:
        boxed, searched = self.block is not None, self.pattern is not None
        if len(self.given) > 1:
            given = " and ".join(self.given)
            raise InputError(f"{given} each say what must survive; give one of them")
        if self.copies not in (None, "standard", "all"):
            raise InputError(f"--copies must be standard or all, not {quote(self.copies)}")
        if (self.rotate or self.aligned) and not boxed:
            raise InputError(
                "--rotate and --aligned describe a block; add --block, like --block 2x2"
            )
        if self.induced and not searched and self.copies != "all":
            raise InputError("--induced describes a subgraph search; add --pattern or --copies all")
        if self.copies is not None and (boxed or (searched and self.copies != "all")):
            raise InputError(
                "--copies goes with -m; --pattern always finds all copies of its shape"
            )
        if (self.from_ and self.pattern_from) or (self.columns and self.pattern_columns):
            raise InputError(
                "the pattern's file is described twice; leave out --from and --columns"
            )
        for name in ("from_", "columns", "pattern_from", "pattern_columns"):
            if getattr(self, name) and not searched:
                raise InputError(f"{flag(name)} describes the file of --pattern; add one")

    @property
    def given(self) -> list[str]:
        """The flags that were given, of those that each name a shape."""
        return [flag(name) for name in ("m", "block", "pattern") if getattr(self, name) is not None]

    def copies_in(self, topology: Topology, pattern: Callable[[Source], Topology]) -> Copies:
        """The subnetworks of this shape. `pattern` opens a network."""
        if self.pattern is not None:
            return PatternCopies(topology, pattern(self.pattern), self.induced, self.budget)
        if self.block is not None and isinstance(topology, Grid):
            text = self.block if isinstance(self.block, str) else "x".join(map(str, self.block))
            return Blocks(topology, parse_shape(text, "--block"), self.rotate, self.aligned)
        if self.block is None and isinstance(topology, Family):
            name, largest = topology.name, topology.largest_m
            if largest < 1:
                raise InputError(f"{name} has no smaller copy; take a larger one, or --pattern")
            m = whole_number(1 if self.m is None else self.m, f"-m for {name}", 1, largest)
            if self.copies == "all":
                return PatternCopies(topology, topology.smaller(m), self.induced, self.budget)
            return StandardCopies(topology, m)
        ways = "-m or --pattern" if isinstance(topology, Family) else "--pattern"
        if isinstance(topology, Grid):
            ways = f"--block {'x'.join('2' * len(topology.shape))} or --pattern"
        wrong = f"takes no {self.given[0]}" if self.given else "has no standard subnetworks"
        raise InputError(f"{topology.name} {wrong}; say what must survive with {ways}")
