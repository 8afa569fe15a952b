"""Writing closed forms in the notation of `check`, and for SymPy.

The letters are those of `closed_form`: d positions may be fixed, there are n symbols, and N_j nodes
have given symbols at j positions. In the helpers for text, an empty text stands for the factor 1.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction

from flint import fmpz_mpoly_ctx

from subrel.engines.symbolic.closed_form import Count, Union
from subrel.model.structure import SymbolicStructure


def signed_sum(terms: Iterable[tuple[int, str]]) -> str:
    """The sum of coefficient * text over the `terms`. An empty text stands for 1.

    >>> signed_sum([(1, "n"), (-2, "k"), (3, "")])
    'n - 2*k + 3'
    """
    summands = []
    for coefficient, text in terms:
        magnitude = abs(coefficient)
        if not text:
            unsigned = str(magnitude)
        elif magnitude == 1:
            unsigned = text
        else:
            unsigned = f"{magnitude}*{text}"
        sign = "-" if coefficient < 0 else "+"
        summands.append(f"{sign} {unsigned}")
    if not summands:
        return "0"
    return " ".join(summands).removeprefix("+ ")


def _minus(name: str | int, amount: int) -> str:
    return f"{name}-{amount}" if amount else str(name)


def _as_factor(text: str | int) -> str:
    """`text` in brackets, unless it is a single name or number."""
    return str(text) if str(text).isalnum() else f"({text})"


def _product(*factors: str) -> str:
    return "*".join(factor for factor in factors if factor)


def _power(base: str | int, exponent: str | int) -> str:
    return f"{base}^{_as_factor(exponent)}"


def _choose(total: str, chosen: int) -> str:
    if chosen == 0:
        return ""
    if chosen == 1:
        return _as_factor(total)
    return f"C({total},{chosen})"


@dataclass(frozen=True)
class Printer:
    """Writes the counts and unions of one family, in the notation of `check`."""

    outline: SymbolicStructure

    def count(self, count: Count) -> str:
        """A number of sets of subnetworks, such as ``4*C(n,2)``."""
        n = str(self.outline.symbols)
        d = _minus(self.outline.length, self.outline.skipped)
        terms = []
        for (a, bs), coefficient in count.items():
            # A negative a stands for -a of the disjoint subnetworks.
            factors = [_choose(d, a) if a >= 0 else _choose(self._group_size(), -a)]
            for b, repeats in Counter(bs).items():
                binomial = _choose(n, b)
                factors.append(binomial if repeats == 1 else _power(binomial, repeats))
            terms.append((coefficient, _product(*factors)))
        return signed_sum(terms)

    def _group_size(self) -> str:
        """The number of subnetworks that fix the same m positions."""
        n, m = self.outline.symbols, self.outline.m
        if not self.outline.distinct:
            return _power(n, m)
        signs = str(2**m) if self.outline.signed else ""
        return _product(signs, str(n), *(f"({n}-{i})" for i in range(1, m)))

    def _numerator_of_nodes(self, j: int) -> str:
        """N_j without its denominator, which is the same for all j and is left to `_divided`."""
        n = self.outline.symbols
        free_positions = _minus(self.outline.length, j)
        if not self.outline.distinct:
            return _power(n, free_positions)
        signs = _power(2, free_positions) if self.outline.signed else ""
        return _product(signs, f"({_minus(n, j)})!")

    def _divided(self, numerator: str, divisor: int) -> str:
        """`numerator` over `divisor`, and over (n-k)! for arrangements of k < n symbols."""
        factors = []
        if divisor > 1:
            factors.append(str(divisor))
        if self.outline.spare_symbol:
            factors.append(f"({self.outline.symbols}-{self.outline.length})!")
        if not factors:
            return numerator
        if len(factors) == 1:
            return f"({numerator})/{factors[0]}"
        return f"({numerator})/({_product(*factors)})"

    def _like_terms(self, union: Union) -> dict[int, Union]:
        """The terms (j, c) of a union, by the i of the N_i that they are written as multiples of.

        Usually i is j. But if n is a number, all are multiples of the smallest N_i. So a union in
        a hypercube reads ``3*2^(n-2)``, and not ``2*2^(n-1) - 2^(n-2)``.
        """
        n = self.outline.symbols
        if isinstance(n, int):
            most_fixed, _ = union[-1]
            return {most_fixed: tuple((j, c * n ** (most_fixed - j)) for j, c in union)}
        return {j: ((j, c),) for j, c in union}

    def union(self, union: Union) -> str:
        """The number of nodes in a union."""
        numerator = signed_sum(
            (sum(c for _, c in like_terms), self._numerator_of_nodes(i))
            for i, like_terms in self._like_terms(union).items()
        )
        return self._divided(numerator, self.outline.thinning)

    def links(self, union: Union) -> str:
        """The number of links in a union: half of each term's nodes times their degree."""
        terms = []
        for i, like_terms in self._like_terms(union).items():
            constant, factors = self._total_degree(like_terms)
            if constant:
                coefficient = constant / (2 * self.outline.thinning)
                terms.append((coefficient, _product(*factors, self._numerator_of_nodes(i))))
        denominator = math.lcm(*(c.denominator for c, _ in terms))
        numerator = signed_sum((int(c * denominator), text) for c, text in terms)
        return self._divided(numerator, denominator)

    def _total_degree(self, terms: Union) -> tuple[Fraction, list[str]]:
        """The sum of c times the degree of a node where j positions are fixed, over the (j, c).

        It is a polynomial in the sizes, and is returned as a constant and irreducible factors.
        """
        total: dict[tuple[int, ...], Fraction] = defaultdict(Fraction)  # by the powers of the sizes
        for j, c in terms:
            for powers, coefficient in self.outline.degree(j).terms:
                total[powers] += c * coefficient
        denominator = math.lcm(*(c.denominator for c in total.values()))
        ring = fmpz_mpoly_ctx.get(self.outline.parameters, "lex")
        numerator = {powers: int(c * denominator) for powers, c in total.items() if c}
        constant, factors = ring.from_dict(numerator).factor()
        texts = []
        for factor, power in factors:
            texts += [_as_factor(str(factor).replace(" ", ""))] * int(power)
        return Fraction(int(constant), denominator), sorted(texts)

    def terms(self, terms: dict[Union, Count]) -> list[str]:
        """The terms of a sum, each as count * p^nodes, times r^links if those fail."""
        texts = []
        for union, count in terms.items():
            count_text = self.count(count)
            if len(count) > 1:
                count_text = f"({count_text})"
            links_work = _power("r", self.links(union)) if self.outline.degrees else ""
            texts.append(_product(count_text, _power("p", self.union(union)), links_work))
        return texts


def symbolic(
    outline: SymbolicStructure, terms: dict[Union, Count], fixed: Mapping[str, int]
) -> object:
    """The sum with these `terms`, as a SymPy expression in the plain symbols p, r, n and k.

    The `fixed` sizes are numbers instead.
    """
    import sympy

    p, r = sympy.symbols("p r")
    sizes = {name: sympy.S(fixed.get(name, sympy.Symbol(name))) for name in outline.parameters}
    n = sizes[outline.symbols] if isinstance(outline.symbols, str) else outline.symbols
    length = sizes[outline.length]
    parameters = list(sizes.values())
    signs = sympy.S(2 if outline.signed else 1)
    group_size = signs**outline.m * sympy.ff(n, outline.m) if outline.distinct else n**outline.m

    def combination(pairs: Iterable[tuple[int | Fraction, object]]) -> object:
        return sympy.Add(*(sympy.Mul(c, factor) for c, factor in pairs))

    def nodes(j: int) -> object:
        if outline.distinct:
            words = sympy.factorial(n - j) / sympy.factorial(n - length)
            return signs ** (length - j) * words / outline.thinning
        return n ** (length - j)

    def links(j: int) -> object:
        degree = combination(
            (c, sympy.Mul(*map(pow, parameters, powers))) for powers, c in outline.degree(j).terms
        )
        return sympy.factor(degree) * nodes(j) / 2

    def choices(a: int, bs: tuple[int, ...]) -> object:
        if a < 0:  # -a of the disjoint subnetworks
            return sympy.binomial(group_size, -a)
        positions = sympy.binomial(length - outline.skipped, a)
        return sympy.Mul(positions, *(sympy.binomial(n, b) for b in bs))

    summands = []
    for union, count in terms.items():
        set_count = combination((c, choices(*support)) for support, c in count.items())
        if set_count == 0:
            continue  # its union may fix more positions than there are
        union_nodes = combination((c, nodes(j)) for j, c in union)
        union_links = combination((c, links(j)) for j, c in union) if outline.degrees else 0
        summands.append(set_count * p**union_nodes * r**union_links)
    return sympy.Add(*summands)
