"""A claimed closed form beside the true one: at one size, or on a whole region of sizes."""

from __future__ import annotations

import math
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

LARGEST = 10**100  # size that is ever tested
_STEPS_A_SIZE, _STEPS_A_REGION, _STEPS_A_NETWORK = 100, 500, 20_000


class Claim:
    """That `tree` is the ``sum``, ``bound`` or ``count`` (of the type `kind`) from `least` on.

    `tested` holds the sizes compared so far, and `failures` both sides where they differed.
    """

    def __init__(
        self,
        family: type[Family],
        formula: Formula,
        least: Sizes,
        tree: SyntaxTree,
        about: str,
        kind: str | None,
        budget: float,
    ) -> None:
        self.family, self.formula, self.least = family, formula, least
        self.tree, self.about, self.budget = tree, about, budget
        self.outline = family.outline(formula.m)
        if about == "count":
            counts = (str(row["count"]) for row in formula.types() if kind in (None, row["type"]))
            text = " + ".join(counts)
        else:
            text = formula.to_dict()["sums" if about == "sum" else "bounds"][-1]["text"]
        self.truth = notation.parse(text, family.parameters, longest=len(text))
        self.nodes_fail = not formula.links or notation.chances_in(tree) != {"r"}
        self.constants = {"m": formula.m} | ({} if self.nodes_fail else {"p": 1})
        self.tested: set[Sizes] = set()
        self.failures: dict[Sizes, tuple[Terms, Terms]] = {}
        self.valid, self.rank = cache(self._valid), cache(self._rank)

    @property
    def faults(self) -> str | None:
        """What fails, unless only nodes do."""
        if not self.formula.links:
            return None
        return "nodes and links" if self.nodes_fail else "links"

    def named(self, sizes: Sizes) -> dict[str, int]:
        """The sizes by name."""
        return dict(zip(self.family.parameters, sizes, strict=True))

    def _valid(self, sizes: Sizes) -> bool:
        try:
            with suppress(TooLargeError):  # a formula holds for networks too large to build
                self.family(*(min(size, LARGEST) for size in sizes))
        except InputError:
            return max(sizes) > LARGEST
        return True

    def _rank(self, sizes: Sizes) -> tuple[float, Sizes]:
        """Orders valid sizes by their numbers of nodes."""
        named, outline = self.named(sizes), self.outline
        length = named[outline.length]
        symbols = named[outline.symbols] if isinstance(outline.symbols, str) else outline.symbols
        if length * symbols.bit_length() > 200_000:
            return math.inf, sizes
        return math.perm(symbols, length) if outline.distinct else symbols**length, sizes

    def sides(self, sizes: Sizes, work: WorkLimit) -> tuple[Terms, Terms]:
        """The claimed and the true polynomial at one size."""
        work.spend(_STEPS_A_SIZE)
        if max(sizes) > LARGEST:
            raise OutOfReach("the formula reaches sizes that are too large")
        named, evaluator = self.named(sizes), Evaluator(work)
        scope = {**named, **self.constants}
        try:
            claimed = evaluator.value(self.tree, scope)
        except Undefined as cause:
            size = ", ".join(f"{name} = {value}" for name, value in named.items())
            raise Undefined(
                f"{cause} at {size}",
                "correct it or, if it is meant for larger sizes only, give the least with "
                f"{option('start')}",
            ) from None
        if all(named[name] >= low for name, low in self.formula.least.items()):
            return claimed, evaluator.value(self.truth, scope)
        work.spend(_STEPS_A_NETWORK)
        return claimed, self._from_network(sizes)

    def _from_network(self, sizes: Sizes) -> Terms:
        """The truth below the range of the closed form."""
        m, order, links = self.formula.m, self.formula.order, self.formula.links
        try:
            words = (network := self.family(*sizes)).structure(m)
        except TooLargeError as error:
            raise OutOfReach.caused_by(error) from None
        must_list = links and words.degrees(order) is None
        listing: Listing = StandardSubnetworks(network, m) if must_list else Unlisted(words)
        try:
            sums = proofs.first_sums(
                Case(listing, self.nodes_fail, links), order, self.budget, Runner()
            )
        except TooLargeError:
            start = ",".join(f"{name}={low}" for name, low in self.formula.least.items())
            raise TooLargeError(
                f"sizes below the range of the closed form would pass {option('budget')}",
                f"raise it, or leave them out with {option('start', start)}",
            ) from None
        found = [inclusion_exclusion(sums)] if self.about == "bound" else sums[order - 1 :]
        terms: Terms = {(a, b): c for each in found for (a, b), c in each.terms.items()}
        return {CONSTANT: sum(terms.values())} if terms and self.about == "count" else terms

    def holds_at(self, sizes: Sizes, work: WorkLimit) -> bool:
        """Whether it holds at one size, as it does at a size that has no network."""
        if sizes not in self.tested and self.valid(sizes):
            claimed, true = self.sides(sizes, work)
            self.tested.add(sizes)
            if claimed != true:
                self.failures[sizes] = claimed, true
        return sizes not in self.failures

    def gap(self, whole: Region, work: WorkLimit) -> Region | None:
        """None if the claim is proven on `whole`; or else the part at which the proof stopped."""

        def proven(region: Region) -> bool:
            with suppress(OutOfReach):
                work.spend(_STEPS_A_REGION)
                if not region.directions:
                    return self.holds_at(region.origin, work)
                with suppress(InputError):  # testing will name a size at which it is undefined
                    return self._same_forms(Algebra(region, work))
            return False

        return first_gap(whole, proven)

    def _same_forms(self, algebra: Algebra) -> bool:
        outline, evaluator = self.outline, Evaluator(algebra.work)
        scope = dict(zip(outline.parameters, algebra.sizes, strict=True), **self.constants)
        if outline.spare_symbol:
            spare = scope[str(outline.symbols)] + -scope[outline.length]
            if not algebra.nonnegative(spare + -1):
                return True  # there is no such network
        if not all(algebra.nonnegative(scope[x] + -low) for x, low in self.formula.least.items()):
            return False  # there is no closed form to compare with
        return evaluator.form(self.tree, scope) == evaluator.form(self.truth, scope)
