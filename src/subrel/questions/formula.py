"""Closed forms of the inclusion-exclusion sums and bounds for a whole family."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import Any

from subrel.engines.formulas import closed_form, printing
from subrel.model.errors import InputError
from subrel.model.limits import Plan, afford
from subrel.model.numbers import whole_number
from subrel.model.polynomial import Polynomial
from subrel.networks.family import Family

_PREAMBLE = r"""\documentclass{article}
\usepackage{amsmath}
\usepackage[margin=2cm]{geometry}
\setlength{\parindent}{0pt}
\setlength{\parskip}{8pt}
\setlength{\lineskip}{6pt}
\begin{document}
\raggedright"""


class Formula:
    """S_1 to S_`order` for one family and one m, derived by enumeration.

    S_r is the sum over all sets of r subnetworks of the chance that all r are intact. `least`
    gives the smallest value of each parameter at which the closed forms hold. A term whose count
    is 0 is absent, whatever its exponent.
    """

    def __init__(self, family: type[Family], m: int, order: int, budget: float) -> None:
        self.family, self.m, self.order = family.family, m, order
        self._outline = outline = family.outline(m)
        plan = Plan(
            "shapes",
            closed_form.seconds(outline, order),
            lambda: [closed_form.intersection_types(outline, r) for r in range(1, order + 1)],
        )
        self._types = afford(plan, budget, "this formula", "lower --order or -m").run()
        self._sums = [closed_form.by_union(types) for types in self._types]
        self.least = closed_form.least_sizes(outline, order)

    def _range(self, order: int) -> str:
        outline, least = self._outline, closed_form.least_sizes(self._outline, order)
        if outline.spare_symbol:
            return f"{least[outline.length]} <= {outline.length} <= {outline.symbols} - 1"
        return " and ".join(f"{name} >= {value}" for name, value in least.items())

    def _orders(self, order: int | None) -> range:
        last = self.order if order is None else whole_number(order, "order", 1, self.order)
        return range(1, last + 1)

    def _sum_text(self, order: int) -> str:
        return " + ".join(
            printing.Printer(self._outline, printing.TEXT).terms(self._sums[order - 1])
        )

    def sum(self, order: int | None = None) -> Any:
        """S_`order` as a SymPy expression in the plain symbols p, n and k."""
        return printing.symbolic(self._outline, self._sums[self._orders(order)[-1] - 1])

    def bound(self, order: int | None = None) -> Any:
        """S_1 - S_2 + ... to `order` terms, for SymPy: an upper bound if odd, else a lower one."""
        return sum((-1) ** (r + 1) * self.sum(r) for r in self._orders(order))

    def at(self, order: int | None = None, *, bound: bool = True, **sizes: int) -> list[Any]:
        """The (exponent, coefficient) terms of a bound, or else of one sum, at given sizes."""
        orders = self._orders(order)
        least, outline = closed_form.least_sizes(self._outline, orders[-1]), self._outline
        fits = set(sizes) == set(least) and all(least[x] <= sizes[x] <= 10**6 for x in least)
        if not fits or (
            outline.spare_symbol and sizes[outline.length] >= sizes[str(outline.symbols)]
        ):
            raise InputError(f"give the sizes by name, with {self._range(orders[-1])}")
        terms = Polynomial.total(
            ((exponent,), -count if bound and r % 2 == 0 else count)
            for r in (orders if bound else orders[-1:])
            for exponent, count in closed_form.terms_at(outline, self._sums[r - 1], sizes)
        ).terms
        return [(exponent, count) for (exponent,), count in sorted(terms.items())]

    def types(self, order: int | None = None, **sizes: int) -> list[dict[str, Any]]:
        """The intersection types of `order` subnetworks; with `sizes`, as numbers."""
        r, printer = self._orders(order)[-1], printing.Printer(self._outline, printing.TEXT)
        if sizes:
            self.at(r, bound=False, **sizes)  # checks them
        rows = []
        for index, kind in enumerate(self._types[r - 1], 1):
            count: int | str = printer.count(kind.count)
            union: int | str | None = printer.union(kind.union)
            if sizes:
                found = closed_form.terms_at(self._outline, {kind.union: kind.count}, sizes)
                union, count = next(found, (None, 0))
            pattern = kind.describe(self.m)
            rows.append(
                {"type": f"{r}.{index}", "pattern": pattern, "count": count, "union": union}
            )
        return rows

    @cached_property
    def _legend(self) -> str:
        if self.m == 1:
            return "A pattern lists the largest sets of subnetworks A, B, ... that share nodes."
        return (
            "A pattern lists the sets of subnetworks A, B, ... that share nodes, each with the "
            "number of positions that it fixes."
        )

    def to_dict(self) -> dict[str, Any]:
        """The closed forms as text, in the notation that `check` reads."""
        orders = self._orders(None)
        return {
            "family": self.family,
            "m": self.m,
            "order": self.order,
            "holds_for": self._range(self.order),
            "guarantee": "exact",
            "sums": [
                {
                    "order": r,
                    "holds_for": self._range(r),
                    "text": self._sum_text(r),
                    "types": self.types(r),
                }
                for r in orders
            ],
            "bounds": [
                {
                    "order": r,
                    "bound": "upper" if r % 2 else "lower",
                    "holds_for": self._range(r),
                    "text": _alternating(f"({self._sum_text(i)})" for i in range(1, r + 1)),
                }
                for r in orders
            ],
        }

    def _sections(
        self, style: printing.Style
    ) -> Iterator[tuple[int, list[str], list[tuple[str, str, str, str]]]]:
        printer = printing.Printer(self._outline, style)
        for r, types in enumerate(self._types, 1):
            rows = [
                (f"{r}.{i}", t.describe(self.m), printer.count(t.count), printer.union(t.union))
                for i, t in enumerate(types, 1)
            ]
            yield r, printer.terms(self._sums[r - 1]), rows

    def __str__(self) -> str:
        lines = [
            f"{self.family}, m = {self.m}. Exact closed forms; a term whose count is 0 is absent.",
            self._legend,
        ]
        for r, terms, rows in self._sections(printing.TEXT):
            lines += ["", f"For {self._range(r)}:", f"S{r} = " + "\n   + ".join(terms)]
            series = _alternating(f"S{i}" for i in range(1, r + 1))
            lines += [f"R {'<=' if r % 2 else '>='} {series}  (proven)", ""]
            table = [("type", "pattern", "count", "union"), *rows]
            widths = [min(max(len(row[i]) for row in table), 60) for i in range(4)]
            lines += ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in table]
        return "\n".join(lines)

    def latex(self) -> str:
        """A whole LaTeX document. Formulas are set in running text, so that long ones break."""
        lines = [_PREAMBLE, rf"\section*{{{self.family}, $m={self.m}$}}"]
        lines.append(f"A term whose count is 0 is absent. {self._legend}")
        for r, terms, rows in self._sections(printing.LATEX):
            holds = self._range(r).replace("<=", r"\le").replace(">=", r"\ge")
            series = _alternating(f"S_{{{i}}}" for i in range(1, r + 1))
            relation = r"\le" if r % 2 else r"\ge"
            lines += [
                rf"\subsection*{{Order {r}, for ${holds.replace(' and ', '$ and $')}$}}",
                rf"$\displaystyle S_{{{r}}} = " + "\n  + ".join(terms) + "$",
                f"$R {relation} {series}$",
            ]
            lines += [
                rf"\textbf{{Type {name}}} ({pattern}): ${count}$ sets, with ${union}$ nodes."
                for name, pattern, count, union in rows
            ]
        return "\n\n".join([*lines, r"\end{document}"])


def _alternating(parts: Iterator[str]) -> str:
    return printing.signed_sum((((-1) ** i, part) for i, part in enumerate(parts)), "*")
