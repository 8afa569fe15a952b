"""A claimed closed form beside the true one: at one size, or on a whole region of sizes."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable
from contextlib import suppress
from functools import cache

from subrel.engines.symbolic import notation
from subrel.engines.symbolic.normal_form import Algebra
from subrel.engines.symbolic.notation import CONSTANT, Evaluator, SyntaxTree, Terms, Undefined
from subrel.engines.symbolic.regions import Region, Sizes, first_gap
from subrel.engines.symbolic.work import OutOfReach, WorkLimit
from subrel.errors import InputError, TooLargeError, option
from subrel.model.case import Case
from subrel.model.listing import Listing, Unlisted
from subrel.model.polynomial import inclusion_exclusion
from subrel.networks.family import Family
from subrel.networks.standard import StandardSubnetworks
from subrel.questions import proofs
from subrel.questions.formula import Formula
from subrel.runtime.runner import Runner

LARGEST_SIZE = 10**100  # no larger value of a parameter is ever tested
# What is charged to the allowance of work, beside the evaluation itself. These are rough choices.
_STEPS_PER_SIZE = 100
_STEPS_PER_REGION = 500
_STEPS_PER_NETWORK = 20_000
_MOST_BITS_OF_A_NODE_COUNT = 200_000  # a larger count is slow to work out, and taken as infinite


class Claim:
    """The claim that `expression` equals a true quantity at all sizes from `least` on.

    A *size* has a value for each parameter of the family, such as (n, k).

    Attributes:
        formula: The true closed forms, up to the order r that the claim is about.
        quantity: ``sum`` for S_r, ``bound`` for S_1 - S_2 + ... to r terms, or ``count`` for the
            number of sets of r subnetworks. With a `type_name`, only sets of that type count,
            and ``term`` stands for their part of S_r.
        free: The indices of the parameters that vary. Those that are `fixed` stay at their least.
        budget: The predicted seconds allowed for one size below the range of the closed forms.
        tested: The sizes that have been compared so far.
        failures: The claimed and the true polynomial, at each size where they differed.
    """

    def __init__(
        self,
        family: type[Family],
        formula: Formula,
        least: Sizes,
        expression: SyntaxTree,
        quantity: str,
        type_name: str | None,
        budget: float,
        fixed: Collection[str] = (),
    ) -> None:
        self.family = family
        self.formula = formula
        self.least = least
        self.free = [index for index, name in enumerate(family.parameters) if name not in fixed]
        self.expression = expression
        self.quantity = quantity
        self.budget = budget
        self.structure = family.outline(formula.m)
        true_text = _true_text(formula, quantity, type_name)
        self.true_expression = notation.parse(true_text, family.parameters, longest=len(true_text))
        self.nodes_fail = not formula.links or notation.chances_in(expression) != {"r"}
        self.constants = {"m": formula.m}
        if not self.nodes_fail:
            self.constants["p"] = 1
        self.tested: set[Sizes] = set()
        self.failures: dict[Sizes, tuple[Terms, Terms]] = {}
        self.is_valid = cache(self._is_valid)
        self.rank = cache(self._rank)

    @property
    def faults(self) -> str | None:
        """Which elements fail, in words. It is None where only nodes do."""
        if not self.formula.links:
            return None
        return "nodes and links" if self.nodes_fail else "links"

    def named(self, sizes: Sizes) -> dict[str, int]:
        """The value of each parameter, by its name."""
        return dict(zip(self.family.parameters, sizes, strict=True))

    def free_values(self, sizes: Sizes) -> Sizes:
        """The values of the parameters that vary."""
        return tuple(sizes[index] for index in self.free)

    def size_with(self, free_values: Iterable[int]) -> Sizes:
        """The size at which the parameters that vary have these values."""
        value_at = dict(zip(self.free, free_values, strict=True))
        return tuple(value_at.get(index, low) for index, low in enumerate(self.least))

    def _is_valid(self, sizes: Sizes) -> bool:
        """Whether the family has a network of this size."""
        try:
            with suppress(TooLargeError):  # a formula holds for networks too large to build
                self.family(*(min(size, LARGEST_SIZE) for size in sizes))
        except InputError:
            return max(sizes) > LARGEST_SIZE  # the cap itself may have made it invalid
        return True

    def _rank(self, sizes: Sizes) -> tuple[float, Sizes]:
        """The key that sorts valid sizes: the number of nodes, and then the size itself."""
        named = self.named(sizes)
        length = named[self.structure.length]
        symbols = self.structure.symbols
        if isinstance(symbols, str):
            symbols = named[symbols]
        if length * symbols.bit_length() > _MOST_BITS_OF_A_NODE_COUNT:
            return math.inf, sizes
        if self.structure.distinct:
            return math.perm(symbols, length), sizes
        return symbols**length, sizes

    def claimed_and_true(self, sizes: Sizes, work: WorkLimit) -> tuple[Terms, Terms]:
        """The claimed and the true polynomial at one size."""
        work.spend(_STEPS_PER_SIZE)
        if max(sizes) > LARGEST_SIZE:
            raise OutOfReach("the formula reaches sizes that are too large")
        named = self.named(sizes)
        variables = {**named, **self.constants}
        evaluator = Evaluator(work)
        try:
            claimed = evaluator.value(self.expression, variables)
        except Undefined as cause:
            size = ", ".join(f"{name} = {value}" for name, value in named.items())
            raise Undefined(
                f"{cause} at {size}",
                "correct it or, if it is meant for larger sizes only, give the least with "
                f"{option('start')}",
            ) from None
        has_closed_form = all(named[name] >= low for name, low in self.formula.least.items())
        if has_closed_form:
            return claimed, evaluator.value(self.true_expression, variables)
        work.spend(_STEPS_PER_NETWORK)
        return claimed, self._true_from_network(sizes)

    def _true_from_network(self, sizes: Sizes) -> Terms:
        """The true polynomial at a size below the range of the closed form, from the engines."""
        m = self.formula.m
        order = self.formula.order
        links = self.formula.links
        try:
            network = self.family(*sizes)
            words = network.structure(m)
        except TooLargeError as error:
            raise OutOfReach.caused_by(error) from None
        must_list = links and words.degrees(order) is None
        listing: Listing = StandardSubnetworks(network, m) if must_list else Unlisted(words)
        try:
            case = Case(listing, self.nodes_fail, links)
            sums = proofs.first_sums(case, order, self.budget, Runner())
        except TooLargeError:
            start = ",".join(f"{name}={low}" for name, low in self.formula.least.items())
            raise TooLargeError(
                f"sizes below the range of the closed form would pass {option('budget')}",
                f"raise it, or leave them out with {option('start', start)}",
            ) from None
        if self.quantity == "bound":
            polynomial = inclusion_exclusion(sums)
        elif len(sums) >= order:
            polynomial = sums[order - 1]
        else:  # there are fewer than `order` subnetworks
            return {}
        terms: Terms = {
            (node_exponent, link_exponent): coefficient
            for (node_exponent, link_exponent), coefficient in polynomial.terms.items()
        }
        if terms and self.quantity == "count":
            return {CONSTANT: sum(terms.values())}  # each set adds 1 to one coefficient
        return terms

    def holds_at(self, sizes: Sizes, work: WorkLimit) -> bool:
        """Test the claim at one size, and record that. It holds where there is no network."""
        if sizes not in self.tested and self.is_valid(sizes):
            claimed, true = self.claimed_and_true(sizes, work)
            self.tested.add(sizes)
            if claimed != true:
                self.failures[sizes] = claimed, true
        return sizes not in self.failures

    def unproven_part(self, whole: Region, work: WorkLimit) -> Region | None:
        """The part of `whole` at which a proof of the claim stopped; None if it went through."""

        def is_proven(region: Region) -> bool:
            with suppress(OutOfReach):
                work.spend(_STEPS_PER_REGION)
                if not region.directions:  # a single size
                    return self.holds_at(region.origin, work)
                with suppress(InputError):  # testing will name a size at which it is undefined
                    return self._has_same_normal_form(Algebra(region, work))
            return False

        return first_gap(whole, is_proven)

    def _has_same_normal_form(self, algebra: Algebra) -> bool:
        """Whether both expressions rewrite to one normal form on the region of `algebra`."""
        structure = self.structure
        variables = dict(zip(structure.parameters, algebra.sizes, strict=True), **self.constants)
        if structure.spare_symbol:
            spare_symbols = variables[str(structure.symbols)] + -variables[structure.length]
            if not algebra.nonnegative(spare_symbols + -1):
                return True  # there is no such network
        for name, low in self.formula.least.items():
            if not algebra.nonnegative(variables[name] + -low):
                return False  # there is no closed form to compare with
        evaluator = Evaluator(algebra.work)
        claimed = evaluator.form(self.expression, variables)
        return claimed == evaluator.form(self.true_expression, variables)


def _true_text(formula: Formula, quantity: str, type_name: str | None) -> str:
    """The closed form of a claim's `quantity`, at the highest order of `formula`."""
    if quantity == "sum":
        return formula.sum_text(formula.order)
    if quantity == "bound":
        return formula.bound_text(formula.order)
    rows = [row for row in formula.types() if type_name in (None, row["type"])]
    if quantity == "term":
        (row,) = rows
        return f"({row['count']})*p^({row['union']})*r^({row.get('links', 0)})"
    return " + ".join(str(row["count"]) for row in rows)
