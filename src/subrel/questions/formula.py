"""Closed forms of the inclusion-exclusion sums and bounds for a whole family."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, NotRequired, TypedDict

from subrel.engines.plan import Plan, afford
from subrel.engines.symbolic import closed_form, printing, typesetting
from subrel.engines.symbolic.substitution import substituted, substituted_terms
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
_NOTE_ON_FIXED_SIZES = "Types that do not occur at these sizes are left out."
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
    fixed: NotRequired[dict[str, int]]
    m: int
    order: int
    links: NotRequired[bool]
    holds_for: str
    guarantee: str
    sums: list[_ClosedForm]
    bounds: list[_ClosedForm]


def least_of_family(family: type[Family], m: int) -> dict[str, int]:
    """The least value of each parameter at which a network has subnetworks `m` sizes down."""
    least = dict(zip(family.parameters, family.least, strict=True))
    least[family.word_length] += m
    outline = family.outline(m)
    if outline.spare_symbol:
        symbols = str(outline.symbols)
        least[symbols] = max(least[symbols], least[outline.length] + 1)
    return least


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
        fixed: The pairs (parameter, value) of the sizes that are numbers, and not letters.
    """

    family: str
    m: int
    order: int
    least: dict[str, int] = field(compare=False)
    _outline: SymbolicStructure = field(repr=False)
    _types: list[list[closed_form.CountedIntersection]] = field(repr=False, compare=False)
    links: bool = False
    fixed: tuple[tuple[str, int], ...] = ()
    _least_of_family: tuple[int, ...] = field(default=(), repr=False, compare=False)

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
        lows = tuple(least_of_family(family, m).values())
        return cls(family.family, m, order, least, structure, plan.run(), links, (), lows)

    def with_fixed(self, fixed: Mapping[str, int]) -> Formula:
        """The same closed forms, with numbers for the `fixed` sizes."""
        outline = self._outline
        least = {**self.least, **fixed}
        if outline.spare_symbol and outline.symbols not in fixed:
            symbols = str(outline.symbols)
            least[symbols] = max(least[symbols], least[outline.length] + 1)
        formula = replace(self, least=least, fixed=tuple(fixed.items()))
        if max(fixed.values(), default=0) > _LARGEST_SIZE:
            raise InputError(f"a size must be at most {_LARGEST_SIZE:,}", "leave it as its letter")
        if not self._is_in_range(self.order, least):
            raise InputError(
                f"{formula._name} is outside the range of the closed forms of order {self.order} "
                f"with m = {self.m}, which is {self._valid_range(self.order)}",
                f"choose other sizes, or for one network use 'subrel polynomial' with "
                f"{option('order')}",
            )
        return formula

    @property
    def _name(self) -> str:
        """The family, with its sizes if any is fixed: ``nk-star:n,4``."""
        if not self.fixed:
            return self.family
        sizes = (dict(self.fixed).get(name, name) for name in self._outline.parameters)
        return f"{self.family}:{','.join(map(str, sizes))}"

    def _put_in(self, text: str) -> str:
        """A closed form in all the letters, with the fixed sizes put in."""
        if not self.fixed:
            return text
        return substituted(text, self._outline.parameters, dict(self.fixed))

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
        fixed = dict(self.fixed)
        ranges = {name: f"{name} >= {value}" for name, value in least.items()}
        if outline.spare_symbol:
            length = outline.length
            symbols = str(outline.symbols)
            if length in fixed:
                ranges[symbols] = f"{symbols} >= {self.least[symbols]}"
            else:
                most = fixed[symbols] - 1 if symbols in fixed else f"{symbols} - 1"
                ranges = {length: f"{least[length]} <= {length} <= {most}"}
        ranges |= {name: f"{name} = {value}" for name, value in fixed.items()}
        return " and ".join(ranges.values())

    def _leaves_out_networks(self, order: int) -> bool:
        """Whether some networks with subnetworks are too small for the closed form of `order`."""
        least = closed_form.least_sizes(self._outline, order)
        lows = zip(least.items(), self._least_of_family, strict=False)
        return any(value > low and name not in dict(self.fixed) for (name, value), low in lows)

    def _checked_order(self, order: int | None) -> int:
        """The `order` that a caller gave, or else the highest."""
        if order is None:
            return self.order
        return whole_number(order, "order", 1, self.order)

    def _orders(self, order: int | None = None) -> range:
        """The values of r from 1 to `order`."""
        return range(1, self._checked_order(order) + 1)

    def _term_texts(self, order: int) -> list[str]:
        texts = printing.Printer(self._outline).terms(self._sums[order - 1])
        if not self.fixed:
            return texts
        return substituted_terms(texts, self._outline.parameters, dict(self.fixed))

    def sum_text(self, order: int) -> str:
        """S_`order` in the notation of `check`."""
        return " + ".join(self._term_texts(self._checked_order(order)))

    def bound_text(self, order: int) -> str:
        """S_1 - S_2 + ... to `order` terms, in the notation of `check`."""
        return _alternating(f"({self.sum_text(r)})" for r in self._orders(order))

    def sum(self, order: int | None = None) -> sympy.Expr:
        """S_`order` as a SymPy expression in the plain symbols p, r, n and k.

        >>> import subrel
        >>> subrel.formula("star").sum(1).subs({"n": 4})
        12*p**6
        """
        terms = self._sums[self._checked_order(order) - 1]
        return printing.symbolic(self._outline, terms, dict(self.fixed))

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
        sizes = self._all_sizes(order, sizes)
        alternating_signs = {r: (-1) ** (r + 1) for r in self._orders(order)}
        signs = alternating_signs if bound else {order: 1}
        polynomial = Polynomial.total(
            (exponents, sign * count)
            for r, sign in signs.items()
            for exponents, count in closed_form.terms_at(self._outline, self._sums[r - 1], sizes)
        )
        return [(*exponents, count) for exponents, count in sorted(polynomial.terms.items())]

    def _is_in_range(self, order: int, sizes: Mapping[str, int]) -> bool:
        """Whether the closed form of S_`order` holds at `sizes`, which name every parameter."""
        outline = self._outline
        least = closed_form.least_sizes(outline, order)
        if set(sizes) != set(least):
            return False
        if outline.spare_symbol and sizes[outline.length] >= sizes[str(outline.symbols)]:
            return False
        return all(least[name] <= sizes[name] <= _LARGEST_SIZE for name in least)

    def _all_sizes(self, order: int, given: Mapping[str, int]) -> dict[str, int]:
        """The `given` sizes and the fixed ones, if the closed form of S_`order` holds at them."""
        sizes = {**given, **dict(self.fixed)}
        if not (given.items() <= sizes.items() and self._is_in_range(order, sizes)):
            raise InputError(f"give the sizes by name, with {self._valid_range(order)}")
        return sizes

    def types(self, order: int | None = None, **sizes: int) -> list[IntersectionType]:
        """The intersection types of `order` subnetworks; with `sizes`, as numbers.

        A type that the fixed sizes rule out is left out. The others keep their numbers.
        """
        r = self._checked_order(order)
        printer = printing.Printer(self._outline)
        if sizes:
            sizes = self._all_sizes(r, sizes)
        rows: list[IntersectionType] = []
        for number, intersection in enumerate(self._types[r - 1], 1):
            union = intersection.union
            count: int | str = self._put_in(printer.count(intersection.count))
            if count == "0":
                continue
            nodes_and_links: Sequence[int | str | None]
            if sizes:
                terms = closed_form.terms_at(self._outline, {union: intersection.count}, sizes)
                # A type that does not occur at these sizes has no term.
                nodes_and_links, count = next(terms, ((None, None), 0))
            else:
                nodes_and_links = [self._put_in(printer.union(union))]
                if self.links:
                    nodes_and_links.append(self._put_in(printer.links(union)))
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
                    "text": self.sum_text(r),
                    "types": self.types(r),
                }
                for r in orders
            ],
            "bounds": [
                {
                    "order": r,
                    "bound": "upper" if r % 2 else "lower",
                    "holds_for": self._valid_range(r),
                    "text": self.bound_text(r),
                }
                for r in orders
            ],
        }
        if self.links:
            forms["links"] = True
        if self.fixed:
            forms["fixed"] = dict(self.fixed)
        return forms

    def __str__(self) -> str:
        lines = [
            f"{self._name}, m = {self.m}. Exact closed forms; a term whose count is 0 is absent."
        ]
        if self.links:
            lines.append(_NOTE_ON_LINKS.replace("$", ""))
        lines.append(self._legend)
        if self.fixed:
            lines.append(_NOTE_ON_FIXED_SIZES)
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

        lines = [_PREAMBLE, rf"\section*{{{self._name}, $m={self.m}$}}"]
        if self.links:
            lines.append(_NOTE_ON_LINKS)
        lines.append(f"A term whose count is 0 is absent. {self._legend}")
        if self.fixed:
            lines.append(_NOTE_ON_FIXED_SIZES)
        for r in self._orders():
            holds = typesetting.relation(self._valid_range(r))
            series = _alternating(f"S_{{{i}}}" for i in range(1, r + 1))
            relation = r"\le" if r % 2 else r"\ge"
            terms = "\n  + ".join(map(typeset, self._term_texts(r)))
            if self._leaves_out_networks(r):  # the equation must be true on its own
                terms += r", \quad " + holds.replace(" and ", r",\ ")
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
    if not types:
        return []
    header = list(types[0])
    table = [header, *([str(cell) for cell in row.values()] for row in types)]
    widths = [min(max(map(len, column)), _WIDEST_PADDING) for column in zip(*table, strict=True)]
    return ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in table]


def _alternating(terms: Iterator[str]) -> str:
    """The text "a - b + c - ..." for the `terms` a, b, c, ..."""
    return printing.signed_sum(((-1) ** i, term) for i, term in enumerate(terms))
