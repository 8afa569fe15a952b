"""Checking a claim about one network, term by term against its polynomial."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cache

from subrel.engines.symbolic.notation import CONSTANT, Evaluator, Rational, Terms, chances_in
from subrel.engines.symbolic.statements import Statement
from subrel.errors import InputError, option
from subrel.networks.standard import StandardSubnetworks
from subrel.networks.subnetworks import Subnetworks
from subrel.questions.check import differing_terms, require_type, resembled_quantity
from subrel.questions.formula import Formula
from subrel.results.answers import Check

# A polynomial as `System.polynomial` gives it: rows of one or two exponents, and a coefficient.
Rows = Sequence[Sequence[int]]


class NetworkChecker:
    """Checks statements about one system. It is a `Checker` of `questions.equations`.

    Args:
        subnetworks: Those of the system. If they are a family's, its sizes may stand as letters.
        polynomial: From an order, whether links fail, and a budget, to the bound of that order.
            For the order None it gives R itself.
        has_sums: Whether that bound is S_1 - S_2 + ..., as it is if one intact subnetwork will do.
        links: Links fail even if a formula has no r.
    """

    is_one_network = True

    def __init__(
        self,
        subnetworks: Subnetworks,
        polynomial: Callable[[int | None, bool, float], Rows],
        has_sums: bool,
        links: bool,
        budget: float,
    ) -> None:
        # A subclass has only some of the standard subnetworks, so their types are others.
        standard = subnetworks if type(subnetworks) is StandardSubnetworks else None
        self.name = subnetworks.topology.name
        self.description = f"{subnetworks.description} in {self.name}"
        if standard:
            self.description = f"{self.name} with m = {standard.m}"
        self.has_sums = has_sums
        self.standard = standard
        self.links = links
        self.budget = budget
        self.sizes = dict(standard.family.values) if standard else {}
        self.constants = {"m": standard.m, **self.sizes} if standard else {}
        self.letters = list(self.constants)
        self._polynomial = cache(polynomial)
        self._derive = cache(Formula.derive)

    def verdict(self, statement: Statement) -> Check:
        """The verdict on a `statement` whose order is settled."""
        quantity = statement.quantity
        if quantity == "auto":
            quantity = resembled_quantity(*self.sample(statement, self.budget))
        if quantity not in ("polynomial", "bound") and not self.has_sums:
            raise InputError(
                "the job needs several subnetworks, so only R and its bounds can be checked",
                f"give {option('claim', 'bound')}",
            )
        claimed = self._claimed(statement)
        true = self._true(statement, quantity, self.budget)
        holds = claimed == true
        has_links = self._links_fail(statement)
        faults = "nodes and links" if self._nodes_fail(statement) else "links"
        return Check(
            holds=holds,
            claim=quantity,
            sizes=self.description,
            sizes_checked=1,
            sizes_failing=0 if holds else 1,
            counterexample=None if holds else self.sizes,
            differences=None if holds else differing_terms(claimed, true, has_links),
            faults=faults if has_links and quantity != "count" else None,
            order=statement.order,
            type=statement.type_name,
            network=self.name,
        )

    def sample(self, statement: Statement, budget: float) -> tuple[Terms, Terms, Terms]:
        """A statement's formula, the true sum and the true bound."""
        true_bound = self._true(statement, "bound", budget)
        true_sum = self._true(statement, "sum", budget) if self.has_sums else {}
        return self._claimed(statement), true_sum, true_bound

    def _links_fail(self, statement: Statement) -> bool:
        return self.links or "r" in _chances(statement)

    def _nodes_fail(self, statement: Statement) -> bool:
        return _chances(statement) != {"r"}

    def _claimed(self, statement: Statement) -> Terms:
        assert statement.expression is not None
        return Evaluator().value(statement.expression, self.constants)

    def _true(self, statement: Statement, quantity: str, budget: float) -> Terms:
        """The true `quantity`, for the order and the faults of a `statement`."""
        links = self._links_fail(statement) and quantity != "count"
        order = statement.order
        rows: Rows
        if statement.type_name is not None:
            rows = self._rows_of_type(statement, links)
        elif quantity in ("polynomial", "bound") or order is None:
            rows = self._polynomial(order, links, budget)
        else:  # S_r is what the bound of order r adds to the one before, apart from its sign
            sign = 1 if order % 2 else -1
            before = self._polynomial(order - 1, links, budget) if order > 1 else []
            rows = [*_times(sign, self._polynomial(order, links, budget)), *_times(-sign, before)]

        terms: dict[tuple[Rational, Rational], int] = defaultdict(int)
        for *exponents, coefficient in rows:
            node_exponent = exponents[0] if self._nodes_fail(statement) else 0
            link_exponent = exponents[1] if links else 0
            # In a count, each set adds 1 to one coefficient.
            terms[CONSTANT if quantity == "count" else (node_exponent, link_exponent)] += (
                coefficient
            )
        return {exponents: coefficient for exponents, coefficient in terms.items() if coefficient}

    def _rows_of_type(self, statement: Statement, links: bool) -> Rows:
        """The term of a statement's intersection type, or none if it does not occur here."""
        if self.standard is None:
            raise InputError(
                "only the standard subnetworks of a family have numbered intersection types",
                f"leave out {option('type')}",
            )
        assert statement.order is not None and statement.type_name is not None
        family = type(self.standard.family)
        family.require_formulas()
        formula = self._derive(family, self.standard.m, statement.order, self.budget, links)
        require_type(formula, statement.type_name)
        formula.with_fixed(self.sizes)  # which refuses a size that is too small for the types
        return [
            (int(row["union"] or 0), int(row.get("links") or 0), int(row["count"]))
            for row in formula.types(statement.order, **self.sizes)
            if row["type"] == statement.type_name
        ]


def _chances(statement: Statement) -> set[str]:
    assert statement.expression is not None
    return chances_in(statement.expression)


def _times(factor: int, rows: Rows) -> Iterable[Sequence[int]]:
    return ((*exponents, factor * coefficient) for *exponents, coefficient in rows)
