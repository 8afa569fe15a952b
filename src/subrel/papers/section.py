"""One paper's part of the report: its tables, figures, and the differences that were found."""

from __future__ import annotations

import base64
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from html import escape
from importlib import resources
from pathlib import Path
from typing import Any

from subrel.api import exports
from subrel.api.formulas import check
from subrel.api.network import network
from subrel.engines.formulas import notation
from subrel.files.output import to_csv
from subrel.files.writing import write_text
from subrel.model import display
from subrel.model.real import Real
from subrel.plots.canvas import new_figure

Row = dict[str, Any]
AGREES, DIFFERS = "agrees", "differs"


@dataclass(frozen=True)
class Difference:
    """A published item beside the computed one, with the reason."""

    item: str
    published: str
    computed: str
    reason: str


class Section:
    """Collects HTML, and writes each table and figure beside the report."""

    def __init__(self, name: str, folder: Path, seed: int) -> None:
        self.name, self.folder, self.seed = name, folder, seed
        source = resources.files(__package__) / "published" / f"{name}.toml"
        self.published: dict[str, Any] = tomllib.loads(source.read_text("utf-8"))
        self.html: list[str] = []
        self.differences: list[Difference] = []
        self.compared = 0

    def heading(self, title: str, text: str = "") -> None:
        """Begin a part."""
        self.html.append(f"<h3>{escape(title)}</h3>" + f"<p>{escape(text)}</p>" * bool(text))

    def compare(
        self, item: str, published: object, computed: object, agrees: bool, why: str = ""
    ) -> Row:
        """A row of a comparison. `why` is the key of the reason to give if the two differ."""
        self.compared += 1
        row = {"item": item, "published": published, "computed": computed}
        if not agrees:
            reason = self.published["reasons"].get(why, "No reason is known.")
            self.differences.append(Difference(item, _cell(published), _cell(computed), reason))
        return {**row, "verdict": AGREES if agrees else DIFFERS}

    def digits(self, item: str, published: str, computed: Real, why: str = "") -> Row:
        """Compare a printed number, which may be rounded or cut."""
        printed = Decimal(published)
        unit = Decimal(1).scaleb(int(printed.as_tuple().exponent))
        excess = (Decimal(computed.text()) - printed) * (1 if printed >= 0 else -1)
        return self.compare(item, published, computed, -unit / 2 <= excess < unit, why)

    def claim(self, claim: Mapping[str, Any], **more: Any) -> Row:
        """Check one of the paper's closed forms."""
        options = {k: v for k, v in {**claim, **more}.items() if k not in ("item", "why")}
        result = check(**options)
        found = f"proven for {result.sizes}"
        if result.guarantee != "exact":
            found = f"not proven, but holds at the {result.sizes_checked} sizes tested"
        if result.counterexample is not None:
            size = ", ".join(f"{name} = {value}" for name, value in result.counterexample.items())
            terms = "; ".join(
                (f"p^{d['exponent']} has " if result.claim != "count" else "")
                + f"{d['true']}, not {d['claimed']}"
                for d in (result.differences or [])[:4]
            )
            share = f"{result.sizes_failing} of {result.sizes_checked}"
            found = f"fails at {share} sizes tested; at {size}: {terms}"
        item = claim["item"] + (f", m = {more['m']}" if "m" in more else "")
        text = " ".join(options["formula"].split())
        return self.compare(item, text, found, result.holds, claim.get("why", ""))

    def copies(self, item: str, spec: str, m: int, formula: str, why: str = "") -> Row:
        """Compare a published number of subnetworks with what subgraph search finds."""
        sizes = dict(zip("nk", map(int, spec.split(":")[1].split(",")), strict=False))
        claimed = value(formula, **sizes, m=m)
        found = network(spec).subnetworks(m, copies="all").count
        return self.compare(
            f"{item}: copies in {spec}, m = {m}", claimed, found, claimed == found, why
        )

    def data(self, name: str, rows: Sequence[Row]) -> str:
        """Write a CSV file, and return a link to it."""
        file = f"{self.name}-{name}.csv"
        write_text(self.folder / file, to_csv(rows) + "\n")
        return f'<a href="{file}">{file}</a>'

    def table(self, name: str, rows: Sequence[Row]) -> None:
        """Show a table, and write it as CSV."""
        self.html.append(html_table(rows) + f'<p class="file">{self.data(name, rows)}</p>')

    def figure(self, name: str, caption: str, figure: Any, rows: Sequence[Row] = ()) -> None:
        """Show a figure, and write it as PNG and its numbers as CSV."""
        path = self.folder / f"{self.name}-{name}.png"
        exports.picture(lambda: figure, path)
        data = base64.b64encode(path.read_bytes()).decode()
        self.html.append(
            f'<figure><img alt="{escape(caption)}" width="{figure.get_figwidth() * 90:.0f}" '
            f'src="data:image/png;base64,{data}"><figcaption>{escape(caption)} '
            f"{self.data(name, rows) if rows else ''}</figcaption></figure>"
        )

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
    found = notation.Evaluator().value(notation.parse(formula, ["p", *sizes]), sizes)
    return sorted(found.items())


def value(formula: str, **sizes: int) -> Any:
    """A published formula without p, at given sizes."""
    return dict(terms(formula, **sizes)).get(0, 0)


def _cell(item: object) -> str:
    return display.text_of(item, 7)


def html_table(rows: Sequence[Row]) -> str:
    """A table in which rows that differ stand out."""
    return display.html_table(rows, 7, lambda row: row.get("verdict") == DIFFERS)
