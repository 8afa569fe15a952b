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
_NOTE_ON_LINKS = (
    "A node works with the chance $p$, and a link with $r$. For link faults alone, set $p = 1$."
)
_LARGEST_SIZE = 10**6  # at which a closed form is turned into numbers
_WIDEST_PADDING = 60  # characters; a longer cell does not widen its column


class IntersectionType(TypedDict):
    """One way in which r subnetworks can meet: how many sets of them do so, the nodes in their
    `union` and, if links fail, the `links` in it. These are closed forms, or numbers at given
    sizes."""

    type: str
    pattern: str
    count: int | str
    union: int | str | None
    links: NotRequired[int | str | None]


class _ClosedForm(TypedDict):
    """One sum or one bound in `Formula.to_dict`."""

    order: int
    holds_for: str
    text: str
    types: NotRequired[list[IntersectionType]]
    bound: NotRequired[str]


class _ClosedForms(TypedDict):
    """What `Formula.to_dict` returns."""

    family: str
    m: int
    order: int
    links: NotRequired[bool]
    holds_for: str
    guarantee: str
    sums: list[_ClosedForm]
    bounds: list[_ClosedForm]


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
        structure = outline_with_links(family, m, order) if links else outline
        least = closed_form.least_sizes(structure, order)
        return cls(family.family, m, order, least, structure, plan.run(), links)

    @cached_property
    def _sums(self) -> list[dict[closed_form.Union, closed_form.Count]]:
        """For each r from 1, how many sets of r subnetworks have a union of each size."""
        return [closed_form.by_union(types) for types in self._types]

    def _repr_html_(self) -> str:
        return html_table([row for r in self._orders() for row in self.types(r)])

    def _valid_range(self, order: int) -> str:
        """The sizes at which the closed form of S_`order` holds, such as "2 <= k <= n - 1"."""
        outline = self._outline
        least = closed_form.least_sizes(outline, order)
        if outline.spare_symbol:
            return f"{least[outline.length]} <= {outline.length} <= {outline.symbols} - 1"
        return " and ".join(f"{name} >= {value}" for name, value in least.items())

    def _checked_order(self, order: int | None) -> int:
        """The `order` that a caller gave, or else the highest."""
        if order is None:
            return self.order
        return whole_number(order, "order", 1, self.order)

    def _orders(self, order: int | None = None) -> range:
        """The values of r from 1 to `order`."""
        return range(1, self._checked_order(order) + 1)

    def _term_texts(self, order: int) -> list[str]:
        return printing.Printer(self._outline).terms(self._sums[order - 1])

    def sum(self, order: int | None = None) -> sympy.Expr:
        """S_`order` as a SymPy expression in the plain symbols p, r, n and k.

        >>> import subrel
        >>> subrel.formula("star").sum(1).subs({"n": 4})
        12*p**6
        """
        return printing.symbolic(self._outline, self._sums[self._checked_order(order) - 1])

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
        order = self._checked_order(order)
        self._require_in_range(order, sizes)
        alternating_signs = {r: (-1) ** (r + 1) for r in self._orders(order)}
        signs = alternating_signs if bound else {order: 1}
        polynomial = Polynomial.total(
            (exponents, sign * count)
            for r, sign in signs.items()
            for exponents, count in closed_form.terms_at(self._outline, self._sums[r - 1], sizes)
        )
        return [(*exponents, count) for exponents, count in sorted(polynomial.terms.items())]

    def _require_in_range(self, order: int, sizes: dict[str, int]) -> None:
        """Refuse `sizes` at which the closed form of S_`order` does not hold."""
        outline = self._outline
        least = closed_form.least_sizes(outline, order)
        is_in_range = set(sizes) == set(least) and all(
            least[name] <= sizes[name] <= _LARGEST_SIZE for name in least
        )
        if is_in_range and outline.spare_symbol:
            is_in_range = sizes[outline.length] < sizes[str(outline.symbols)]
        if not is_in_range:
            raise InputError(f"give the sizes by name, with {self._valid_range(order)}")

    def types(self, order: int | None = None, **sizes: int) -> list[IntersectionType]:
        """The intersection types of `order` subnetworks; with `sizes`, as numbers."""
        r = self._checked_order(order)
        printer = printing.Printer(self._outline)
        if sizes:
            self._require_in_range(r, sizes)
        rows: list[IntersectionType] = []
        for number, intersection in enumerate(self._types[r - 1], 1):
            union = intersection.union
            count: int | str
            nodes_and_links: Sequence[int | str | None]
            if sizes:
                terms = closed_form.terms_at(self._outline, {union: intersection.count}, sizes)
                # A type that does not occur at these sizes has no term.
                nodes_and_links, count = next(terms, ((None, None), 0))
            else:
                count = printer.count(intersection.count)
                nodes_and_links = [printer.union(union)]
                if self.links:
                    nodes_and_links.append(printer.links(union))
            row: IntersectionType = {
                "type": f"{r}.{number}",
                "pattern": intersection.describe(self.m),
                "count": count,
                "union": nodes_and_links[0],
            }
            if self.links:
                row["links"] = nodes_and_links[1]
            rows.append(row)
        return rows

    @cached_property
    def _legend(self) -> str:
        if self.m == 1:
            return "A pattern lists the largest sets of subnetworks A, B, ... that share nodes."
        return (
            "A pattern lists the sets of subnetworks A, B, ... that share nodes, each with the "
            "number of positions that it fixes."
        )

    def to_dict(self) -> _ClosedForms:
        """The closed forms as text, in the notation that `check` reads."""
        orders = self._orders()
        texts = [" + ".join(self._term_texts(r)) for r in orders]
        forms: _ClosedForms = {
            "family": self.family,
            "m": self.m,
            "order": self.order,
            "holds_for": self._valid_range(self.order),
            "guarantee": "exact",
            "sums": [
                {
                    "order": r,
                    "holds_for": self._valid_range(r),
                    "text": texts[r - 1],
                    "types": self.types(r),
                }
                for r in orders
            ],
            "bounds": [
                {
                    "order": r,
                    "bound": "upper" if r % 2 else "lower",
                    "holds_for": self._valid_range(r),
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
            f"{self.family}, m = {self.m}. Exact closed forms; a term whose count is 0 is absent."
        ]
        if self.links:
            lines.append(_NOTE_ON_LINKS.replace("$", ""))
        lines.append(self._legend)
        for r in self._orders():
            terms = "\n   + ".join(self._term_texts(r))
            series = _alternating(f"S{i}" for i in range(1, r + 1))
            relation = "<=" if r % 2 else ">="
            lines += ["", f"For {self._valid_range(r)}:", f"S{r} = {terms}"]
            lines += [f"R {relation} {series}  (proven)", ""]
            lines += _table_lines(self.types(r))
        return "\n".join(lines)

    def latex(self) -> str:
        """A whole LaTeX document. Formulas are set in running text, so that long ones break."""

        def typeset(text: object) -> str:
            return typesetting.latex(str(text), self.least)

        lines = [_PREAMBLE, rf"\section*{{{self.family}, $m={self.m}$}}"]
        if self.links:
            lines.append(_NOTE_ON_LINKS)
        lines.append(f"A term whose count is 0 is absent. {self._legend}")
        for r in self._orders():
            holds = typesetting.relation(self._valid_range(r))
            series = _alternating(f"S_{{{i}}}" for i in range(1, r + 1))
            relation = r"\le" if r % 2 else r"\ge"
            terms = "\n  + ".join(map(typeset, self._term_texts(r)))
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


def _table_lines(types: list[IntersectionType]) -> list[str]:
    """An indented table of intersection types, under a header."""
    header = list(types[0])
    table = [header, *([str(cell) for cell in row.values()] for row in types)]
    widths = [min(max(map(len, column)), _WIDEST_PADDING) for column in zip(*table, strict=True)]
    return ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in table]


def _alternating(terms: Iterator[str]) -> str:
    """The text "a - b + c - ..." for the `terms` a, b, c, ..."""
    return printing.signed_sum(((-1) ** i, term) for i, term in enumerate(terms))
