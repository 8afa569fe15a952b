"""How a reply is printed. A command names its view in the table, and each format is a method."""

from __future__ import annotations

import codecs
import sys
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from subrel.api.calls import Reply
from subrel.cli import tables
from subrel.errors import note, plain
from subrel.io.writers.output import to_csv, to_json, to_table
from subrel.options.calls import Call
from subrel.results.display import OutputRows


class View:
    """Prints any result, or list of results, by its fields.

    `table`, `json` and `csv` each return the text of that format. A subclass replaces what differs.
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

    def table(self) -> str:
        if isinstance(self.result, list):
            return to_table([result.to_text() for result in self.results])
        return tables.fields(self.result.to_text())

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


class _InfoView(_BareView):
    def table(self) -> str:
        return tables.fields(self.result.to_dict())


class _EstimatesView(_ListView):
    def table(self) -> str:
        return tables.estimates(self.results, self.call.options)


class _CapacitiesView(_ListView):
    def rows(self) -> OutputRows:
        return tables.capacity_rows(self.results)

    def table(self) -> str:
        return tables.capacities(self.results, self.call.options)


class _MeanTimesView(_ListView):
    def table(self) -> str:
        further_tables = map(to_table, self.reply.further.values())
        return "\n\n".join([tables.with_guarantees(self.results, "--rtol"), *further_tables])


class _ThresholdsView(_ListView):
    def table(self) -> str:
        hidden = {"unknown", "q", "q_lower", "q_upper"}
        if not self.call.among(["at_least", "job_nodes"]):
            hidden.add("at_least")
        return tables.with_guarantees(self.results, hidden=hidden)


class _ImportancesView(_ListView):
    def table(self) -> str:
        return tables.with_guarantees(self.results)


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
        return to_table(self.rows(), 10)


class _PreclusionView(View):
    columns = ("fault",)

    def rows(self) -> OutputRows:
        return [{"fault": fault} for fault in self.result.faults]

    def table(self) -> str:
        return tables.fields({**self.fields(), "faults": ", ".join(self.result.faults)})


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
    "estimates": _EstimatesView,
    "capacities": _CapacitiesView,
    "mean times": _MeanTimesView,
    "thresholds": _ThresholdsView,
    "importances": _ImportancesView,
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
