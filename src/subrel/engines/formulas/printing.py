"""Writing closed forms as text, as LaTeX and for SymPy. The text is in the notation of `check`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from subrel.engines.formulas.closed_form import Count, Union
from subrel.model.structure import Outline


@dataclass(frozen=True)
class Style:
    """The templates of one notation."""

    binomial: str
    factorial: str
    fraction: str
    power: str
    times: str
    brackets: str


TEXT = Style("C({},{})", "({})!", "({})/{}", "{}^({})", "*", "({})")
LATEX = Style(
    r"\binom{{{}}}{{{}}}", "({})!", r"\frac{{{}}}{{{}}}", "{}^{{{}}}", r"\,", r"\bigl[{}\bigr]"
)


def signed_sum(terms: Iterable[tuple[int, str]], times: str) -> str:
    """The sum of coefficient * text. An empty text stands for 1."""
    parts = []
    for coefficient, text in terms:
        size = abs(coefficient)
        glue = r"\cdot " if times != "*" and text[:1].isdigit() else times
        body = str(size) if not text else text if size == 1 else f"{size}{glue}{text}"
        parts.append(("- " if coefficient < 0 else "+ ") + body)
    return " ".join(parts).removeprefix("+ ") or "0"


def _minus(name: str | int, amount: int) -> str:
    return f"{name}-{amount}" if amount else str(name)


@dataclass(frozen=True)
class Printer:
    """Writes the counts and unions of one family in one style."""

    outline: Outline
    style: Style

    def _power(self, base: str | int, exponent: str | int) -> str:
        text = self.style.power.format(base, exponent)
        return f"{base}^{exponent}" if self.style is TEXT and str(exponent).isalnum() else text

    def _choose(self, top: str, bottom: int) -> str:
        if bottom == 1:
            return top if top.isalnum() else f"({top})"
        return self.style.binomial.format(top, bottom) if bottom else ""

    def count(self, count: Count) -> str:
        """A number of sets of subnetworks."""
        outline, terms = self.outline, []
        n, d = str(outline.symbols), _minus(outline.length, outline.skipped)
        for (a, bs), coefficient in count.items():
            factors = [self._choose(d, a) if a >= 0 else self._choose(self._subnetworks(), -a)]
            for b, repeats in Counter(bs).items():
                factor = self._choose(n, b)
                factors.append(factor if repeats == 1 else self._power(factor, repeats))
            terms.append((coefficient, self.style.times.join(filter(None, factors))))
        return signed_sum(terms, self.style.times)

    def _subnetworks(self) -> str:
        n, m = self.outline.symbols, self.outline.m
        if not self.outline.distinct:
            return self._power(n, m)
        return self.style.times.join([str(n), *(f"({n}-{i})" for i in range(1, m))])

    def union(self, union: Union) -> str:
        """A number of nodes."""
        outline, style = self.outline, self.style
        n, length = outline.symbols, outline.length
        if isinstance(n, int):
            last = union[-1][0]
            factor = sum(c * n ** (last - j) for j, c in union)
            return signed_sum([(factor, self._power(n, _minus(length, last)))], style.times)
        if not outline.distinct:
            text = signed_sum(
                ((c, self._power(n, _minus(length, j))) for j, c in union), style.times
            )
        else:
            factorials = ((c, style.factorial.format(_minus(n, j))) for j, c in union)
            text = signed_sum(factorials, style.times)
        if outline.spare_symbol:
            return style.fraction.format(text, style.factorial.format(f"{n}-{length}"))
        return text if outline.thinning == 1 else style.fraction.format(text, outline.thinning)

    def terms(self, terms: dict[Union, Count]) -> list[str]:
        """The terms of a sum, each as count * p^union."""
        written = []
        for union, count in terms.items():
            text = self.count(count)
            text = self.style.brackets.format(text) if len(count) > 1 else text
            written.append(text + self.style.times + self._power("p", self.union(union)))
        return written


def symbolic(outline: Outline, terms: dict[Union, Count]) -> object:
    """A sum as a SymPy expression in the plain symbols p, n and k."""
    import sympy

    n = sympy.Symbol(outline.symbols) if isinstance(outline.symbols, str) else outline.symbols
    length, p = sympy.Symbol(outline.length), sympy.Symbol("p")
    subnetworks = sympy.ff(n, outline.m) if outline.distinct else n**outline.m

    def size(j: int) -> object:
        if outline.distinct:
            return sympy.factorial(n - j) / sympy.factorial(n - length) / outline.thinning
        return n ** (length - j)

    def ways(a: int, bs: tuple[int, ...]) -> object:
        first = (length - outline.skipped, a) if a >= 0 else (subnetworks, -a)
        return sympy.Mul(sympy.binomial(*first), *(sympy.binomial(n, b) for b in bs))

    def combination(pairs: Iterable[tuple[int, object]]) -> object:
        return sympy.Add(*(sympy.Mul(c, factor) for c, factor in pairs))

    return sympy.Add(
        *(
            combination((c, ways(*span)) for span, c in count.items())
            * p ** combination((c, size(j)) for j, c in union)
            for union, count in terms.items()
        )
    )
