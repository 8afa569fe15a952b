"""Writing closed forms in the notation of `check`, and for SymPy."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from flint import fmpz_mpoly_ctx

from subrel.engines.symbolic.closed_form import Count, Union
from subrel.model.structure import SymbolicStructure


def signed_sum(terms: Iterable[tuple[int, str]]) -> str:
    """The sum of coefficient * text. An empty text stands for 1."""
    parts = []
    for coefficient, text in terms:
        size = abs(coefficient)
        body = str(size) if not text else text if size == 1 else f"{size}*{text}"
        parts.append(("- " if coefficient < 0 else "+ ") + body)
    return " ".join(parts).removeprefix("+ ") or "0"


def _minus(name: str | int, amount: int) -> str:
    return f"{name}-{amount}" if amount else str(name)


def _factor(text: str | int) -> str:
    return str(text) if str(text).isalnum() else f"({text})"


def _product(*factors: str) -> str:
    return "*".join(filter(None, factors))


def _power(base: str | int, exponent: str | int) -> str:
    return f"{base}^{_factor(exponent)}"


def _choose(top: str, bottom: int) -> str:
    return _factor(top) if bottom == 1 else f"C({top},{bottom})" if bottom else ""


@dataclass(frozen=True)
class Printer:
    """Writes the counts and unions of one family."""

    outline: SymbolicStructure

    def count(self, count: Count) -> str:
        """A number of sets of subnetworks."""
        outline, terms = self.outline, []
        n, d = str(outline.symbols), _minus(outline.length, outline.skipped)
        for (a, bs), coefficient in count.items():
            factors = [_choose(d, a) if a >= 0 else _choose(self._subnetworks(), -a)]
            for b, repeats in Counter(bs).items():
                factors.append(_choose(n, b) if repeats == 1 else _power(_choose(n, b), repeats))
            terms.append((coefficient, _product(*factors)))
        return signed_sum(terms)

    def _subnetworks(self) -> str:
        n, m = self.outline.symbols, self.outline.m
        if not self.outline.distinct:
            return _power(n, m)
        signs = str(2**m) if self.outline.signed else ""
        return _product(signs, str(n), *(f"({n}-{i})" for i in range(1, m)))

    def _size(self, fixed: int) -> str:
        """The nodes that agree at `fixed` positions, before the division of `_quotient`."""
        n, free = self.outline.symbols, _minus(self.outline.length, fixed)
        if not self.outline.distinct:
            return _power(n, free)
        return _product(_power(2, free) if self.outline.signed else "", f"({_minus(n, fixed)})!")

    def _quotient(self, text: str, divisor: int) -> str:
        outline = self.outline
        below = [str(divisor)] if divisor > 1 else []
        below += [f"({outline.symbols}-{outline.length})!"] if outline.spare_symbol else []
        if len(below) == 2:
            return f"({text})/({_product(*below)})"
        return f"({text})/{below[0]}" if below else text

    def _by_size(self, union: Union) -> dict[int, Union]:
        """The terms of a union, by the `_size` that they are written with.

        Powers of a fixed alphabet are all multiples of the lowest one.
        """
        n, last = self.outline.symbols, union[-1][0]
        if isinstance(n, int):
            return {last: tuple((j, c * n ** (last - j)) for j, c in union)}
        return {j: ((j, c),) for j, c in union}

    def union(self, union: Union) -> str:
        """The number of nodes in a union."""
        sizes = self._by_size(union).items()
        text = signed_sum((sum(c for _, c in own), self._size(j)) for j, own in sizes)
        return self._quotient(text, self.outline.thinning)

    def links(self, union: Union) -> str:
        """The number of links in a union: half of each part's nodes times their degree."""
        terms = []
        for fixed, own in self._by_size(union).items():
            constant, factors = self._degrees(own)
            if constant:
                share = constant / (2 * self.outline.thinning)
                terms.append((share, _product(*factors, self._size(fixed))))
        divisor = math.lcm(*(c.denominator for c, _ in terms))
        return self._quotient(signed_sum((int(c * divisor), text) for c, text in terms), divisor)

    def _degrees(self, union: Union) -> tuple[Fraction, list[str]]:
        """The sum of c times the degree with j fixed positions, as a constant and factors."""
        total: dict[tuple[int, ...], Fraction] = defaultdict(Fraction)
        for j, c in union:
            for powers, coefficient in self.outline.degree(j).terms:
                total[powers] += c * coefficient
        divisor = math.lcm(*(c.denominator for c in total.values()))
        ring = fmpz_mpoly_ctx.get(self.outline.parameters, "lex")
        whole = ring.from_dict({powers: int(c * divisor) for powers, c in total.items() if c})
        constant, factors = whole.factor()
        texts = [_factor(str(f).replace(" ", "")) for f, power in factors for _ in range(power)]
        return Fraction(int(constant), divisor), sorted(texts)

    def terms(self, terms: dict[Union, Count]) -> list[str]:
        """The terms of a sum, each as count * p^nodes, times r^links if those fail."""
        written = []
        for union, count in terms.items():
            text = f"({self.count(count)})" if len(count) > 1 else self.count(count)
            links = _power("r", self.links(union)) if self.outline.degrees else ""
            written.append(_product(text, _power("p", self.union(union)), links))
        return written


def symbolic(outline: SymbolicStructure, terms: dict[Union, Count]) -> object:
    """A sum as a SymPy expression in the plain symbols p, r, n and k."""
    import sympy

    n = sympy.Symbol(outline.symbols) if isinstance(outline.symbols, str) else outline.symbols
    length, p, r = map(sympy.Symbol, (outline.length, "p", "r"))
    parameters, signs = list(map(sympy.Symbol, outline.parameters)), sympy.S(1 + outline.signed)
    subnetworks = signs**outline.m * sympy.ff(n, outline.m) if outline.distinct else n**outline.m

    def size(j: int) -> object:
        if outline.distinct:
            words = sympy.factorial(n - j) / sympy.factorial(n - length)
            return signs ** (length - j) * words / outline.thinning
        return n ** (length - j)

    def links(j: int) -> object:
        terms = outline.degree(j).terms
        degree = combination((c, sympy.Mul(*map(pow, parameters, powers))) for powers, c in terms)
        return sympy.factor(degree) * size(j) / 2

    def ways(a: int, bs: tuple[int, ...]) -> object:
        first = (length - outline.skipped, a) if a >= 0 else (subnetworks, -a)
        return sympy.Mul(sympy.binomial(*first), *(sympy.binomial(n, b) for b in bs))

    def combination(pairs: Iterable[tuple[int | Fraction, object]]) -> object:
        return sympy.Add(*(sympy.Mul(c, factor) for c, factor in pairs))

    return sympy.Add(
        *(
            combination((c, ways(*span)) for span, c in count.items())
            * p ** combination((c, size(j)) for j, c in union)
            * r ** combination((c, links(j)) for j, c in union if outline.degrees)
            for union, count in terms.items()
        )
    )
