"""Checking a claimed closed form against the true polynomials, size by size."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from typing import Any

from subrel.engines.formulas import notation
from subrel.model.case import Case, Unlisted
from subrel.model.errors import InputError, TooLargeError, quote
from subrel.model.polynomial import inclusion_exclusion
from subrel.model.record import Guarantee, Record
from subrel.networks.family import Family
from subrel.questions import proofs
from subrel.questions.formula import Formula
from subrel.runtime.runner import Runner

CLAIMS = ("auto", "sum", "bound", "count")
Terms = dict[Fraction | int, Fraction | int]


@dataclass(frozen=True, kw_only=True)
class Check(Record):
    """Whether a claim holds at all `sizes_checked` sizes, which `sizes` describes.

    If not, `counterexample` is the failing size with the fewest nodes, and `differences` lists the
    exponents at which the claimed and the true coefficients differ there.
    """

    holds: bool
    claim: str
    sizes: str
    sizes_checked: int
    sizes_failing: int
    counterexample: dict[str, int] | None
    differences: list[dict[str, Any]] | None
    guarantee: Guarantee = "exact"

    def __bool__(self) -> bool:
        return self.holds


def _least(family: type[Family], m: int, start: str | None) -> dict[str, int]:
    least = dict(zip(family.parameters, family.least, strict=True))
    least[family.word_length] += m
    for part in [] if start is None else start.split(","):
        match = re.fullmatch(r"\s*([a-z])\s*>?=\s*([0-9]{1,2})\s*", part)
        if not match or match[1] not in least:
            raise InputError(f"--start takes the least sizes, like n=4, not {quote(start)}")
        least[match[1]] = max(least[match[1]], int(match[2]))
    return least


def _networks(family: type[Family], least: dict[str, int], most: int) -> Iterator[Family]:
    for values in product(*(range(low, most + 1) for low in least.values())):
        try:
            yield family(*values)
        except (InputError, TooLargeError):
            continue


def check(
    family: type[Family],
    m: int,
    order: int,
    text: str,
    claim: str,
    kind: str | None,
    start: str | None,
    budget: float,
) -> Check:
    """Compare `text` with S_`order`, with the bound of that order, or with a count.

    A count is the number of all sets of `order` subnetworks, or of those of the type `kind`.
    """
    if claim not in CLAIMS:
        raise InputError(f"--claim {quote(claim)} is unknown; use {', '.join(CLAIMS)}")
    if kind is not None and claim not in ("auto", "count"):
        raise InputError("--type names a count, so leave out --claim")
    tree = notation.parse(text, ["p", "m", *family.parameters])
    formula, least = Formula(family, m, order, budget), _least(family, m, start)
    names = [row["type"] for row in formula.types()]
    if kind is not None:
        if kind not in names:
            raise InputError(
                f"--type must be {names[0]} to {names[-1]}; 'subrel formula' lists them"
            )
        least = {name: max(value, formula.least[name]) for name, value in least.items()}
    # Counts have degree order * m in each parameter; the sizes go well past that.
    most = max(12, 2 * order * m + 4, *(low + order * m + 3 for low in least.values()))
    networks = sorted(_networks(family, least, most), key=lambda network: network.node_count)
    if not networks:
        raise InputError(f"{family.family} has no size small enough to check; lower -m or --start")
    evaluator = notation.Evaluator()
    claimed = [evaluator.value(tree, {**network.values, "m": m}) for network in networks]

    def truth(network: Family, about: str) -> Terms:
        sizes = network.values
        if kind is not None:
            return _total([formula.types(**sizes)[names.index(kind)]["count"]])
        if all(sizes[name] >= low for name, low in formula.least.items()):
            terms = dict(formula.at(bound=about == "bound", **sizes))
        else:  # below the closed form's range, work the size out on its own
            sums = proofs.first_sums(Case(Unlisted(network.structure(m))), order, budget, Runner())
            found = [inclusion_exclusion(sums)] if about == "bound" else sums[order - 1 :]
            terms = {key[0]: c for polynomial in found for key, c in polynomial.terms.items()}
        return _total(list(terms.values())) if about == "count" else terms

    if claim == "auto":
        claim = _likeliest(claimed, {c: truth(networks[-1], c) for c in CLAIMS[1:3]}, kind)
    wrong = [
        (network, value, true)
        for network, value in zip(networks, claimed, strict=True)
        if value != (true := truth(network, claim))
    ]
    ranges = (f"{name} from {low} to {most}" for name, low in least.items())
    return Check(
        holds=not wrong,
        claim=claim,
        sizes=f"every valid size with {' and '.join(ranges)}",
        sizes_checked=len(networks),
        sizes_failing=len(wrong),
        counterexample=wrong[0][0].values if wrong else None,
        differences=_differences(*wrong[0][1:]) if wrong else None,
    )


def _total(counts: list[int]) -> Terms:
    return {0: sum(counts)} if sum(counts) else {}


def _likeliest(claimed: list[notation.Value], largest: dict[str, Terms], kind: str | None) -> str:
    """A formula without p is a count. Else it is what it most resembles at the largest size."""
    if kind is not None or not any(value and value.keys() - {0} for value in claimed):
        return "count"
    own = claimed[-1] or {}
    return min(largest, key=lambda about: len(own.items() ^ largest[about].items()))


def _differences(claimed: notation.Value, true: Terms) -> list[dict[str, Any]]:
    def shown(value: Fraction | int) -> int | str:
        return int(value) if value.denominator == 1 else str(value)

    if claimed is None:
        return [
            {"exponent": e, "claimed": "undefined", "true": c} for e, c in true.items() or [(0, 0)]
        ]
    return [
        {"exponent": shown(e), "claimed": shown(claimed.get(e, 0)), "true": shown(true.get(e, 0))}
        for e in sorted({*claimed, *true})
        if claimed.get(e) != true.get(e)
    ]
