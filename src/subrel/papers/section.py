"""One paper's part of the report: its tables, figures, and the differences that were found."""

from __future__ import annotations

import tomllib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from importlib import resources
from pathlib import Path
from typing import Any

from subrel import pages
from subrel.api import exports
from subrel.api.formulas import check
from subrel.api.network import network
from subrel.engines.symbolic import notation
from subrel.numeric.real import Real
from subrel.pages import Math, with_relations
from subrel.plots import intersections
from subrel.plots.canvas import new_figure
from subrel.questions.formula import IntersectionType
from subrel.results.answers import Check, Estimate

PaperRow = dict[str, Any]  # a row of a table, by the headers of its columns
AGREES = "agrees"
DIFFERS = "differs"
_MOST_TERMS_SHOWN = 4  # of a counterexample, so that it fits a table's cell
_LONGEST_FORMULA = 120  # characters; a longer one stands below its table, under a name


@dataclass(frozen=True)
class Difference:
    """A published item beside the computed one, with the reason."""

    item: str
    published: object
    computed: object
    reason: str


class PaperSection:
    """Collects one paper's part of the report, and writes each figure beside it as PNG.

    `heading` begins a part, to which `table` and `figure` then add. Each ``compare`` method counts
    one published item, records it if it differs, and returns its row for `table`. Its `why` is a
    key of the paper's ``[reasons]``: the explanation to print if the item differs.

    Attributes:
        published: The contents of the paper's TOML file.
        workers: The most threads for each question, or None for all cores.
        compared: The number of items compared so far.
    """

    def __init__(self, name: str, folder: Path, seed: int, workers: int | None = None) -> None:
        self.name = name
        self.folder = folder
        self.seed = seed
        self.workers = workers
        source = resources.files(__package__) / "published" / f"{name}.toml"
        self.published: dict[str, Any] = tomllib.loads(source.read_text("utf-8"))
        self.parts: list[pages.Section] = []
        self._blocks: list[pages.Block] = []  # of the last part
        self._formula_names: dict[Math, Math] = {}  # F_1, F_2, ... for long formulas
        self.differences: list[Difference] = []
        self.compared = 0

    def heading(self, title: str, text: pages.Text = "") -> None:
        """Begin a part with this title and opening text."""
        self._blocks = [pages.Paragraph(text)] if text else []
        self.parts.append(pages.Section(title, self._blocks))

    def compare(
        self, item: str, published: object, computed: object, agrees: bool, why: str = ""
    ) -> PaperRow:
        """The row for an item, where the caller has judged whether the two values agree."""
        self.compared += 1
        if isinstance(published, Math) and len(published.text) > _LONGEST_FORMULA:
            name = Math(f"F_{{{len(self._formula_names) + 1}}}", published.text)
            published = self._formula_names.setdefault(published, name)
        row = {"item": item, "published": published, "computed": computed}
        if not agrees:
            reason = self.published["reasons"].get(why, "No reason is known.")
            self.differences.append(Difference(item, published, computed, reason))
        return {**row, "verdict": AGREES if agrees else DIFFERS}

    def compare_digits(self, item: str, published: str, computed: Real, why: str = "") -> PaperRow:
        """The row for a printed number, which agrees if it is `computed` rounded or truncated."""
        printed = Decimal(published)
        last_place = Decimal(1).scaleb(int(printed.as_tuple().exponent))  # 0.001 for "0.809"
        excess = Decimal(computed.text()) - printed
        if printed < 0:  # truncation goes towards zero
            excess = -excess
        agrees = -last_place / 2 <= excess < last_place
        return self.compare(item, published, computed, agrees, why)

    def compare_claim(self, claim: Mapping[str, Any], **overrides: Any) -> PaperRow:
        """The row for one of the paper's closed forms.

        `claim` holds its ``item``, perhaps its ``why``, and keywords for `subrel.check`, to which
        `overrides` adds.
        """
        keywords = {**claim, **overrides}
        item = keywords.pop("item")
        why = keywords.pop("why", "")
        if "m" in overrides:
            item += f", m = {overrides['m']}"
        verdict = check(**keywords)
        printed = Math.of(keywords["formula"])
        return self.compare(item, printed, _verdict_text(verdict), verdict.holds, why)

    def compare_copies(self, item: str, spec: str, m: int, formula: str, why: str = "") -> PaperRow:
        """The row for a `formula` that counts subnetworks, beside a subgraph search in `spec`."""
        _, _, size_text = spec.partition(":")  # "nk-star:5,3" has n = 5 and k = 3
        sizes = dict(zip("nk", map(int, size_text.split(",")), strict=False))
        claimed = evaluate(formula, **sizes, m=m)
        counted = network(spec).subnetworks(m, copies="all").count
        item = f"{item}: copies in {spec}, m = {m}"
        return self.compare(item, claimed, counted, claimed == counted, why)

    def table(self, name: str, rows: Sequence[PaperRow]) -> None:
        """Add a table, in which rows that differ stand out, and the formulas that it names."""
        marked = {index for index, row in enumerate(rows) if row.get("verdict") == DIFFERS}
        caption = self._repeated(name)
        self._blocks.append(pages.DataTable(f"{self.name}-{name}", rows, caption, marked))
        self._blocks += [
            pages.Display(f"{symbol.latex} = {formula.latex}")
            for formula, symbol in self._formula_names.items()
            if any(row.get("published") is symbol for row in rows)
        ]

    def figure(self, name: str, caption: str, figure: Any, rows: Sequence[PaperRow] = ()) -> None:
        """Add a figure, with the `rows` of numbers that it shows."""
        exports.picture(lambda: figure, self.folder / f"{self.name}-{name}.png")
        text: pages.Text = [caption, " ", *self._repeated(name)] if rows else caption
        self._blocks.append(pages.Figure(f"{self.name}-{name}", figure, text, rows))

    def _repeated(self, name: str) -> list[str | pages.Code]:
        """Sentences on which of the paper's algorithms the table or figure `name` repeats, and how.

        The paper's ``[repeats]`` has a list for each name. An entry holds the algorithm or theorem
        as the paper calls it, and the command of subrel that does the same.
        """
        text: list[str | pages.Code] = []
        for algorithm, command in self.published["repeats"][name]:
            text += [" ", pages.Code(f"subrel {command}"), f" repeats {algorithm}."]
        return text[1:]  # without the first space

    def types(
        self,
        name: str,
        caption: str,
        types: Sequence[IntersectionType],
        m: int,
        remarks: Mapping[str, str],
    ) -> None:
        """Add a drawing of intersection types. `remarks` has the paper's names, by ours."""
        figure = intersections.draw(types, m, remarks)
        self.figure(name, f"{caption} {intersections.legend(types, m)}", figure)

    def drawings(self, name: str, caption: str, specs: Sequence[str]) -> None:
        """Add a part that draws each network, with its standard subnetworks if it has any."""
        self.heading(caption.removesuffix(":"))
        for index, spec in enumerate(specs):
            graph = network(spec)
            drawn = graph.subnetworks() if graph.has_default else graph
            letter = "abc"[index] if len(specs) > 1 else ""
            self.figure(name + letter, f"{caption} {spec}.", drawn.draw())


def _verdict_text(verdict: Check) -> pages.Text:
    """Where a closed form is proven, or was tested, or its smallest counterexample."""
    if verdict.counterexample is None:
        if verdict.guarantee == "exact":
            return with_relations(f"proven for {verdict.sizes}")
        return [f"not proven, but holds at the {verdict.sizes_checked} sizes tested"]

    sizes = ", ".join(f"{name} = {size}" for name, size in verdict.counterexample.items())
    share = f"{verdict.sizes_failing} of {verdict.sizes_checked}"
    mismatches = []
    for term in (verdict.differences or [])[:_MOST_TERMS_SHOWN]:
        exponent = None if verdict.claim == "count" else term["exponent"]
        mismatches.append((exponent, term["claimed"], term["true"]))
    opening = with_relations(f"fails at {share} sizes tested; at {sizes}: ")
    return [*opening, *both_sides(mismatches)]


def type_row(kind: IntersectionType) -> PaperRow:
    """The row for an intersection type, with its count and its union set as mathematics."""
    return {**kind, "count": Math.of(str(kind["count"])), "union": Math.of(str(kind["union"]))}


def panels(count: int) -> tuple[Any, list[Any]]:
    """A figure with `count` panels in two columns, and the axes of each."""
    rows = (count + 1) // 2
    figure = new_figure(10, 3.2 * rows + 0.3)
    return figure, list(figure.subplots(rows, 2).flat)


def share_legend(figure: Any, axes: Any) -> None:
    """One legend, from `axes`, below all panels."""
    figure.legend(
        *axes.get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False
    )


def reliabilities(estimates: Iterable[Estimate]) -> list[float]:
    """R of each estimate, for a plot."""
    return [float(estimate) for estimate in estimates]


def bounds(estimates: Sequence[Estimate]) -> tuple[list[Real], list[Real]]:
    """The lower ends of the estimates' intervals, and the upper ends."""
    lower = [estimate.lower for estimate in estimates]
    upper = [estimate.upper for estimate in estimates]
    return lower, upper


def terms(formula: str, **sizes: int) -> list[tuple[Any, Any]]:
    """A published polynomial at given sizes, as (exponent, coefficient) pairs."""
    polynomial = notation.Evaluator().value(notation.parse(formula, sizes), sizes)
    # Its keys are the exponents of p and of r, and no paper has link faults.
    return sorted((exponent, coefficient) for (exponent, _), coefficient in polynomial.items())


def evaluate(formula: str, **sizes: int) -> Any:
    """The value of a published formula without p, at the given sizes."""
    return dict(terms(formula, **sizes)).get(0, 0)


def both_sides(mismatches: Iterable[tuple[object, object, object]]) -> list[str | Math]:
    """Text that sets the paper's coefficients beside ours.

    Each mismatch is (exponent of p, printed, computed). The exponent is None for a plain count.
    """
    text: list[str | Math] = []
    for exponent, printed, computed in mismatches:
        if text:
            text.append("; ")
        if exponent is not None:
            text += ["for ", Math(f"p^{{{exponent}}}", f"p^{exponent}"), " "]
        text.append(f"the paper has {printed} and subrel {computed}")
    return text
