"""How a reply is printed. A command names its view in the table, and each format is a method."""

from __future__ import annotations

import codecs
import sys
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from subrel.api.calls import Reply
from subrel.api.sweep_results import Sweep
from subrel.cli import tables
from subrel.errors import note, plain
from subrel.io.writers.output import to_csv, to_json, to_table
from subrel.options.calls import Call
from subrel.results.answers import ExpectedIntact
from subrel.results.display import OutputRows
from subrel.results.record import Record
from subrel.tabulation.across import across_rows
from subrel.tabulation.as_text import terminal_table
from subrel.tabulation.flat import flat_rows
from subrel.tabulation.layouts import layout, standing_alone
from subrel.tabulation.pivot import is_asked, pivot_of, with_asked
from subrel.tabulation.sheet import SheetMaker


class View:
    """Prints any result, or list of results, by its fields.

    `table`, `json`, `csv` and `latex` each return the text of that format. A subclass replaces what
    differs.
    """

    exit_code = 0
    columns: Sequence[str] = ()  # the header of CSV, where there may be no rows

    def __init__(self, call: Call, reply: Reply) -> None:
        self.call = call
        self.reply = reply
        self.result = reply.result

    @cached_property
    def results(self) -> list[Any]:
        """The results as a list, even if there is only one."""
        return self.result if isinstance(self.result, list) else [self.result]

    def rows(self) -> OutputRows:
        """The rows of CSV."""
        return [result.to_dict() for result in self.results]

    def fields(self) -> Mapping[str, object]:
        """The keys of JSON, after "network" and "subnetwork"."""
        if isinstance(self.result, list):
            return {"results": self.rows()}
        fields: Mapping[str, object] = self.result.to_dict()
        return fields

    def sheets(self) -> list[SheetMaker]:
        """The tables of results that declare their answers."""
        return [layout(results, self.call.options) for results in self.tabulated()]

    def tabulated(self) -> list[list[Record]]:
        """The results, and then those of the second table that ``mttf --time`` adds."""
        expected: Sequence[Mapping[str, Any]] = self.reply.further.get("expected", [])
        if not expected:
            return [self.results]
        return [self.results, [ExpectedIntact(**row) for row in expected]]

    def table(self) -> str:
        if self.results[0].answers():
            return "\n\n".join(map(terminal_table, self.sheets()))
        if isinstance(self.result, list):
            return to_table([result.to_text() for result in self.results])
        return tables.fields(self.result.to_text())

    def latex(self) -> str:
        from subrel.tabulation.as_latex import latex_table, stacked  # its imports take a while

        main, *further = self.sheets()
        sheets = [standing_alone(main, self.results), *further]
        return stacked([latex_table(make) for make in sheets])

    def json(self) -> str:
        about = {"network": self.call.argument, "subnetwork": self.reply.about}
        return to_json({**about, **self.fields(), **self.reply.further})

    def csv(self) -> str:
        return to_csv(self.rows(), self.columns)


class _ListView(View):
    """Results that JSON always has in a list, so that its keys do not depend on the values."""

    def fields(self) -> Mapping[str, object]:
        return {"results": [result.to_dict() for result in self.results]}


class _BareView(View):
    """A result whose JSON is its own fields alone."""

    def json(self) -> str:
        return to_json(self.result)


class _SweepView(View):
    """The results of a sweep, or those of a single run that are laid out across an option."""

    def __init__(self, call: Call, reply: Reply) -> None:
        super().__init__(call, reply)
        self.across: str | None = call.options.get("across")

    def tabulated(self) -> list[list[Record]]:
        """The results of each table, with the values of the call's lists in their `asked`."""
        main, *further = super().tabulated()
        if not isinstance(self.result, Sweep):
            main = with_asked(main, self.call.options)
        return [main, *(with_asked(results, self.call.options) for results in further)]

    def sheets(self) -> list[SheetMaker]:
        if self.across is None:
            return super().sheets()
        tabulated = self.tabulated()
        varies = [is_asked(results, self.across) for results in tabulated]
        if not any(varies):
            varies[0] = True  # so that a name which varies in neither is refused
        return [
            layout(results, self.call.options, self.across if is_across else None)
            for results, is_across in zip(tabulated, varies, strict=True)
        ]

    def rows(self) -> OutputRows:
        if self.across is None:
            return flat_rows(self.results)
        return across_rows(pivot_of(self.tabulated()[0], self.across))

    def table(self) -> str:
        return "\n\n".join(map(terminal_table, self.sheets()))

    def json(self) -> str:
        return to_json({"results": self.results, **self.reply.further})


class _InfoView(_BareView):
    def rows(self) -> OutputRows:
        return flat_rows(self.results)

    def table(self) -> str:
        return tables.fields(self.result.to_dict())


class _CapacitiesView(_ListView):
    def rows(self) -> OutputRows:
        return flat_rows(self.results)

    def sheets(self) -> list[SheetMaker]:
        """The mean numbers of jobs. For one point, also the likely part of its distribution."""
        if len(self.results) > 1:
            return super().sheets()
        return [*super().sheets(), lambda digits: tables.distribution(self.results[0])]


class _ReplayView(View):
    def table(self) -> str:
        return tables.replay(self.result)


class _PolynomialView(View):
    def __init__(self, call: Call, reply: Reply) -> None:
        super().__init__(call, reply)
        self.links = bool(call.among(["links", "link_p"]))
        exponents = ["node_exponent", "link_exponent"] if self.links else ["exponent"]
        self.columns = [*exponents, "coefficient"]

    def rows(self) -> OutputRows:
        return [dict(zip(self.columns, term, strict=True)) for term in self.result.terms]

    def table(self) -> str:
        return tables.polynomial(self.result, self.links)

    def csv(self) -> str:
        if self.result.values:
            note("CSV holds the terms alone; the values are in the table and in JSON")
        return super().csv()


class _SearchView(View):
    columns = ("subnetwork",)

    def rows(self) -> OutputRows:
        return [{"subnetwork": name} for name in self.result.subnetworks]

    def table(self) -> str:
        return tables.search(self.result)


class _ValidityView(View):
    def rows(self) -> OutputRows:
        return tables.validity_rows(self.result)

    def table(self) -> str:
        return terminal_table(lambda digits: tables.validity(self.result))


class _PreclusionView(View):
    columns = ("fault",)

    def rows(self) -> OutputRows:
        return [{"fault": fault} for fault in self.result.faults]

    def table(self) -> str:
        # The guarantee says all that the method would. The faults may be many, so they come last.
        summary = {
            key: text for key, text in self.fields().items() if key not in ("method", "faults")
        }
        return tables.fields({**summary, "faults": ", ".join(self.result.faults)})


class _FormulaView(View):
    @property
    def orders(self) -> range:
        return range(1, self.result.order + 1)

    def rows(self) -> OutputRows:
        return [row for order in self.orders for row in self.result.types(order)]

    def table(self) -> str:
        return str(self.result)

    def json(self) -> str:
        return to_json(self.fields())

    def latex(self) -> str:
        return str(self.result.latex())

    def sympy(self) -> str:
        return "\n".join(f"S{order} = {self.result.sum(order)}" for order in self.orders)


class _VerdictView(_BareView):
    def __init__(self, call: Call, reply: Reply) -> None:
        super().__init__(call, reply)
        self.exit_code = 0 if self.result.holds else 1

    def table(self) -> str:
        return tables.verdict(self.result)


class _PictureView(View):
    def table(self) -> str:
        return f"wrote {plain(self.call.options['out'])}"

    def json(self) -> str:
        return to_json({"file": self.call.options["out"]})


class _ExportView(View):
    def __init__(self, call: Call, reply: Reply) -> None:
        super().__init__(call, reply)
        self.kind: str = self.result[0]
        self.text: str = self.result[1]
        self.path = call.options.get("out")

    def table(self) -> str:
        if self.path:
            return f"wrote {plain(self.path)}"
        text = self.text.removesuffix("\n")
        encoding = codecs.lookup(sys.stdout.encoding or "utf-8").name
        if self.kind == "graphml" and encoding != "utf-8":  # the text declares UTF-8
            return text.encode("ascii", "xmlcharrefreplace").decode()
        return text

    def json(self) -> str:
        if self.path:
            return to_json({"kind": self.kind, "file": self.path})
        return to_json({"kind": self.kind, "text": self.text})


class _ReportView(_BareView):
    def table(self) -> str:
        lines = [f"out of reach: {reason}" for reason in self.result.out_of_reach]
        return "\n".join(map(plain, [*lines, f"wrote {self.result.report}"]))


class _ReproductionView(_BareView):
    def table(self) -> str:
        return f"{to_table(self.result['papers'])}\nwrote {plain(self.result['report'])}"


VIEWS: dict[str, type[View]] = {
    "records": View,
    "info": _InfoView,
    "estimates": _ListView,
    "capacities": _CapacitiesView,
    "mean times": _ListView,
    "thresholds": _ListView,
    "importances": _ListView,
    "replay": _ReplayView,
    "polynomial": _PolynomialView,
    "search": _SearchView,
    "validity": _ValidityView,
    "preclusion": _PreclusionView,
    "formula": _FormulaView,
    "verdict": _VerdictView,
    "picture": _PictureView,
    "export": _ExportView,
    "report": _ReportView,
    "reproduction": _ReproductionView,
}


def view_of(call: Call, reply: Reply) -> View:
    """The view that prints `reply`: the command's own, or the one that all sweeps share."""
    if isinstance(reply.result, Sweep) or "across" in call.options:
        return _SweepView(call, reply)
    return VIEWS[call.command.view](call, reply)
