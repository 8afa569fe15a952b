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
from subrel.plots.canvas import new_figure

PaperRow = dict[str, Any]
AGREES, DIFFERS = "agrees", "differs"
_LONGEST_FORMULA = 120  # characters; a longer one stands below its table, under a name


@dataclass(frozen=True)
class Difference:
    """A published item beside the computed one, with the reason."""

    item: str
    published: object
    computed: object
    reason: str


class PaperSection:
    """Collects the parts of the report, and writes each figure beside it as PNG."""

    def __init__(self, name: str, folder: Path, seed: int) -> None:
        self.name, self.folder, self.seed = name, folder, seed
        source = resources.files(__package__) / "published" / f"{name}.toml"
        self.published: dict[str, Any] = tomllib.loads(source.read_text("utf-8"))
        self.parts: list[pages.Section] = []
        self._blocks: list[pages.Block] = []  # of the last part
        self._long: dict[Math, Math] = {}  # long formulas, with the names that stand for them
        self.differences: list[Difference] = []
        self.compared = 0

    def heading(self, title: str, text: pages.Text = "") -> None:
        """Begin a part."""
        self._blocks = [pages.Paragraph(text)] if text else []
        self.parts.append(pages.Section(title, self._blocks))

    def compare(
        self, item: str, published: object, computed: object, agrees: bool, why: str = ""
    ) -> PaperRow:
        """A row of a comparison. `why` is the key of the reason to give if the two differ."""
        self.compared += 1
        if isinstance(published, Math) and len(published.text) > _LONGEST_FORMULA:
            name = Math(f"F_{{{len(self._long) + 1}}}", published.text)
            published = self._long.setdefault(published, name)
        row = {"item": item, "published": published, "computed": computed}
        if not agrees:
            reason = self.published["reasons"].get(why, "No reason is known.")
            self.differences.append(Difference(item, published, computed, reason))
        return {**row, "verdict": AGREES if agrees else DIFFERS}

    def digits(self, item: str, published: str, computed: Real, why: str = "") -> PaperRow:
        """Compare a printed number, which may be rounded or cut."""
        printed = Decimal(published)
        unit = Decimal(1).scaleb(int(printed.as_tuple().exponent))
        excess = (Decimal(computed.text()) - printed) * (1 if printed >= 0 else -1)
        return self.compare(item, published, computed, -unit / 2 <= excess < unit, why)

    def claim(self, claim: Mapping[str, Any], **more: Any) -> PaperRow:
        """Check one of the paper's closed forms."""
        options = {k: v for k, v in {**claim, **more}.items() if k not in ("item", "why")}
        result = check(**options)
        found = with_relations(f"proven for {result.sizes}")
        if result.guarantee != "exact":
            found = [f"not proven, but holds at the {result.sizes_checked} sizes tested"]
        if result.counterexample is not None:
            size = ", ".join(f"{name} = {value}" for name, value in result.counterexample.items())
            wrong = [
                (None if result.claim == "count" else d["exponent"], d["claimed"], d["true"])
                for d in (result.differences or [])[:4]
            ]
            share = f"{result.sizes_failing} of {result.sizes_checked}"
            found = with_relations(f"fails at {share} sizes tested; at {size}: ")
            found += both_sides(wrong)
        item = claim["item"] + (f", m = {more['m']}" if "m" in more else "")
        printed = Math.of(options["formula"])
        return self.compare(item, printed, found, result.holds, claim.get("why", ""))

    def copies(self, item: str, spec: str, m: int, formula: str, why: str = "") -> PaperRow:
        """Compare a published number of subnetworks with what subgraph search finds."""
        sizes = dict(zip("nk", map(int, spec.split(":")[1].split(",")), strict=False))
        claimed = value(formula, **sizes, m=m)
        found = network(spec).subnetworks(m, copies="all").count
        return self.compare(
            f"{item}: copies in {spec}, m = {m}", claimed, found, claimed == found, why
        )

    def table(self, name: str, rows: Sequence[PaperRow]) -> None:
        """Add a table, in which rows that differ stand out, and the formulas that it names."""
        marked = {index for index, row in enumerate(rows) if row.get("verdict") == DIFFERS}
        self._blocks.append(pages.DataTable(f"{self.name}-{name}", rows, marked=marked))
        self._blocks += [
            pages.Display(f"{short.latex} = {formula.latex}")
            for formula, short in self._long.items()
            if any(row.get("published") is short for row in rows)
        ]

    def figure(self, name: str, caption: str, figure: Any, rows: Sequence[PaperRow] = ()) -> None:
        """Add a figure with its numbers."""
        exports.picture(lambda: figure, self.folder / f"{self.name}-{name}.png")
        self._blocks.append(pages.Figure(f"{self.name}-{name}", figure, caption, rows))

    def drawings(self, name: str, caption: str, specs: Sequence[str]) -> None:
        """Draw networks with their standard subnetworks."""
        self.heading(caption.removesuffix(":"))
        for index, spec in enumerate(specs):
            graph = network(spec)
            figure = (graph.subnetworks() if graph.has_default else graph).draw()
            self.figure(name + "abc"[index] * (len(specs) > 1), f"{caption} {spec}.", figure)


def panels(count: int) -> tuple[Any, list[Any]]:
    """A figure with `count` panels in two columns."""
    rows = -(-count // 2)
    figure = new_figure(10, 3.2 * rows + 0.3)
    return figure, list(figure.subplots(rows, 2).flat)


def share_legend(figure: Any, axes: Any) -> None:
    """One legend, from `axes`, below all panels."""
    figure.legend(
        *axes.get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False
    )


def terms(formula: str, **sizes: int) -> list[tuple[Any, Any]]:
    """A published polynomial at given sizes, as (exponent, coefficient) pairs."""
    found = notation.Evaluator().value(notation.parse(formula, sizes), sizes)
    return sorted((exponent, c) for (exponent, _), c in found.items())


def value(formula: str, **sizes: int) -> Any:
    """A published formula without p, at given sizes."""
    return dict(terms(formula, **sizes)).get(0, 0)


def both_sides(wrong: Iterable[tuple[object, object, object]]) -> list[str | Math]:
    """Coefficients that differ, given as (exponent of p or None, the paper's, the computed one)."""
    text: list[str | Math] = []
    for exponent, printed, true in wrong:
        text += ["; "] if text else []
        if exponent is not None:
            text += ["for ", Math(f"p^{{{exponent}}}", f"p^{exponent}"), " "]
        text.append(f"the paper has {printed} and subrel {true}")
    return text
