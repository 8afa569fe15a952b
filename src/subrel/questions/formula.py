"""Closed forms of the inclusion-exclusion sums and bounds for a whole family."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, NotRequired, TypedDict

from subrel.engines.plan import Plan, afford
from subrel.engines.symbolic import closed_form, printing, typesetting
from subrel.errors import InputError, option
from subrel.model.numbers import whole_number
from subrel.model.polynomial import Polynomial
from subrel.model.structure import SymbolicStructure
from subrel.networks.degrees import check_family, outline_with_links
from subrel.networks.family import Family
from subrel.results.display import html_table

if TYPE_CHECKING:
    import sympy

_PREAMBLE = r"""\documentclass{article}
\usepackage{amsmath}
\usepackage[margin=2cm]{geometry}
\setlength{\parindent}{0pt}
\setlength{\parskip}{8pt}
\setlength{\lineskip}{6pt}
\begin{document}
\raggedright"""
_LINKS = (
    "A node works with the chance $p$, and a link with $r$. For link faults alone, set $p = 1$."
)


class IntersectionType(TypedDict):
    """One way in which r subnetworks can meet: how many sets of them do so, the nodes in their
    `union` and, if links fail, the `links` in it. These are closed forms, or numbers at given
    sizes."""

    type: str
    pattern: str
    count: int | str
    union: int | str | None
    links: NotRequired[int | str | None]


class _Form(TypedDict):
    order: int
    holds_for: str
    text: str
    types: NotRequired[list[IntersectionType]]
    bound: NotRequired[str]


class _Forms(TypedDict):
    family: str
    m: int
    order: int
    links: NotRequired[bool]
    holds_for: str
    guarantee: str
    sums: list[_Form]
    bounds: list[_Form]


@dataclass(frozen=True)
class Formula:
    """The sums S_1 to S_`order` of one family, in closed form. Make one with `formula`.

    S_r is the sum over all sets of r subnetworks of the chance that all r are intact. A term whose
    count is 0 is absent, whatever its exponent. Each method's `order` is the highest by default,
    and raises `InputError` if it is out of range.

    Attributes:
        family, m, order: The question.
        links: Whether links fail too. Each then works with the chance r, as a node does with p.
        least: The smallest value of each parameter at which the closed forms hold.
    """

    family: str
    m: int
    order: int
    least: dict[str, int] = field(compare=False)
    _outline: SymbolicStructure = field(repr=False)
    _types: list[list[closed_form.CountedIntersection]] = field(repr=False, compare=False)
    links: bool = False

    @classmethod
    def derive(
        cls, family: type[Family], m: int, order: int, budget: float, links: bool = False
    ) -> Formula:
        """Enumerate the intersection types, if that is predicted to take at most `budget` s."""
        outline = family.outline(m)
        check_family(family, m)
        plan = Plan(
            "shapes",
            closed_form.seconds(outline, order),
            lambda: [closed_form.intersection_types(outline, r) for r in range(1, order + 1)],
        )
        afford(plan, budget, "this formula", f"lower {option('order')} or {option('m')}")
        whole = outline_with_links(family, m, order) if links else outline
        least = closed_form.least_sizes(whole, order)
        return cls(family.family, m, order, least, whole, plan.run(), links)

    @cached_property
    def _sums(self) -> list[dict[closed_form.Union, closed_form.Count]]:
        return [closed_form.by_union(types) for types in self._types]

    def _repr_html_(self) -> str:
        return html_table([row for r in self._orders(None) for row in self.types(r)])

    def _range(self, order: int) -> str:
        outline, least = self._outline, closed_form.least_sizes(self._outline, order)
        if outline.spare_symbol:
            return f"{least[outline.length]} <= {outline.length} <= {outline.symbols} - 1"
        return " and ".join(f"{name} >= {value}" for name, value in least.items())

    def _orders(self, order: int | None) -> range:
        last = self.order if order is None else whole_number(order, "order", 1, self.order)
        return range(1, last + 1)

    def _terms(self, order: int) -> list[str]:
        return printing.Printer(self._outline).terms(self._sums[order - 1])

    def sum(self, order: int | None = None) -> sympy.Expr:
        """S_`order` as a SymPy expression in the plain symbols p, r, n and k.

        >>> import subrel
        >>> subrel.formula("star").sum(1).subs({"n": 4})
        12*p**6
        """
        return printing.symbolic(self._outline, self._sums[self._orders(order)[-1] - 1])

    def bound(self, order: int | None = None) -> sympy.Expr:
        """S_1 - S_2 + ... to `order` terms, for SymPy: an upper bound if odd, else a lower one."""
        return sum((-1) ** (r + 1) * self.sum(r) for r in self._orders(order))

    def at(
        self, order: int | None = None, *, bound: bool = True, **sizes: int
    ) -> list[tuple[int, ...]]:
        """The (exponent, coefficient) terms of a `bound`, or else of one sum, at given `sizes`.

        With `links`, a term is (node exponent, link exponent, coefficient).
        Raises `InputError` for sizes at which the closed form does not hold.

        >>> import subrel
        >>> subrel.formula("star").at(1, n=4)
        [(6, 12)]
        >>> subrel.formula("star", links=True).at(1, n=4)
        [(6, 6, 12)]
        """
        orders = self._orders(order)
        least, outline = closed_form.least_sizes(self._outline, orders[-1]), self._outline
        fits = set(sizes) == set(least) and all(least[x] <= sizes[x] <= 10**6 for x in least)
        if not fits or (
            outline.spare_symbol and sizes[outline.length] >= sizes[str(outline.symbols)]
        ):
            raise InputError(f"give the sizes by name, with {self._range(orders[-1])}")
        terms = Polynomial.total(
            (exponents, -count if bound and r % 2 == 0 else count)
            for r in (orders if bound else orders[-1:])
            for exponents, count in closed_form.terms_at(outline, self._sums[r - 1], sizes)
        ).terms
        return [(*exponents, count) for exponents, count in sorted(terms.items())]

    def types(self, order: int | None = None, **sizes: int) -> list[IntersectionType]:
        """The intersection types of `order` subnetworks; with `sizes`, as numbers."""
        r, printer = self._orders(order)[-1], printing.Printer(self._outline)
        if sizes:
            self.at(r, bound=False, **sizes)  # checks them
        rows: list[IntersectionType] = []
        for index, kind in enumerate(self._types[r - 1], 1):
            count: int | str
            union: Sequence[int | str | None]
            if sizes:
                found = closed_form.terms_at(self._outline, {kind.union: kind.count}, sizes)
                union, count = next(found, ((None, None), 0))
            else:
                count = printer.count(kind.count)
                union = printer.union(kind.union), printer.links(kind.union) if self.links else None
            pattern = kind.describe(self.m)
            rows.append(
                {"type": f"{r}.{index}", "pattern": pattern, "count": count, "union": union[0]}
            )
            if self.links:
                rows[-1]["links"] = union[1]
        return rows

    @cached_property
    def _legend(self) -> str:
        if self.m == 1:
            return "A pattern lists the largest sets of subnetworks A, B, ... that share nodes."
        return (
            "A pattern lists the sets of subnetworks A, B, ... that share nodes, each with the "
            "number of positions that it fixes."
        )

    def to_dict(self) -> _Forms:
        """The closed forms as text, in the notation that `check` reads."""
        orders = self._orders(None)
        texts = [" + ".join(self._terms(r)) for r in orders]
        forms: _Forms = {
            "family": self.family,
            "m": self.m,
            "order": self.order,
            "holds_for": self._range(self.order),
            "guarantee": "exact",
            "sums": [
                {
                    "order": r,
                    "holds_for": self._range(r),
                    "text": texts[r - 1],
                    "types": self.types(r),
                }
                for r in orders
            ],
            "bounds": [
                {
                    "order": r,
                    "bound": "upper" if r % 2 else "lower",
                    "holds_for": self._range(r),
                    "text": _alternating(f"({text})" for text in texts[:r]),
                }
                for r in orders
            ],
        }
        if self.links:
            forms["links"] = True
        return forms

    def __str__(self) -> str:
        lines = [
            f"{self.family}, m = {self.m}. Exact closed forms; a term whose count is 0 is absent.",
            *([_LINKS.replace("$", "")] if self.links else []),
            self._legend,
        ]
        for r in self._orders(None):
            lines += ["", f"For {self._range(r)}:", f"S{r} = " + "\n   + ".join(self._terms(r))]
            series = _alternating(f"S{i}" for i in range(1, r + 1))
            lines += [f"R {'<=' if r % 2 else '>='} {series}  (proven)", ""]
            rows = self.types(r)
            table = [list(rows[0]), *([str(cell) for cell in row.values()] for row in rows)]
            widths = [min(max(map(len, column)), 60) for column in zip(*table, strict=True)]
            lines += ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in table]
        return "\n".join(lines)

    def latex(self) -> str:
        """A whole LaTeX document. Formulas are set in running text, so that long ones break."""

        def typeset(text: object) -> str:
            return typesetting.latex(str(text), self.least)

        lines = [_PREAMBLE, rf"\section*{{{self.family}, $m={self.m}$}}"]
        lines += [_LINKS] if self.links else []
        lines.append(f"A term whose count is 0 is absent. {self._legend}")
        for r in self._orders(None):
            holds = typesetting.relation(self._range(r))
            series = _alternating(f"S_{{{i}}}" for i in range(1, r + 1))
            relation = r"\le" if r % 2 else r"\ge"
            terms = "\n  + ".join(map(typeset, self._terms(r)))
            lines += [
                rf"\subsection*{{Order {r}, for ${holds.replace(' and ', '$ and $')}$}}",
                rf"$\displaystyle S_{{{r}}} = {terms}$",
                f"$R {relation} {series}$",
            ]
            for row in self.types(r):
                links = f" and ${typeset(row['links'])}$ links" if self.links else ""
                lines.append(
                    rf"\textbf{{Type {row['type']}}} ({row['pattern']}): ${typeset(row['count'])}$ "
                    f"sets, with ${typeset(row['union'])}$ nodes{links}."
                )
        return "\n\n".join([*lines, r"\end{document}"])


def _alternating(parts: Iterator[str]) -> str:
    return printing.signed_sum(((-1) ** i, part) for i, part in enumerate(parts))
