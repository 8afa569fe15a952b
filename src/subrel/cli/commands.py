"""The commands. Each calls one public function or method, and prints what it returns."""

from __future__ import annotations

import codecs
import sys

import subrel
from subrel.api import exports
from subrel.api.network import reads_file
from subrel.cli import tables
from subrel.cli.options import (
    LAYOUT,
    ONE_POINT,
    PATTERN_LAYOUT,
    READING,
    RUNNING,
    SAMPLING,
    SHAPE,
    SURVIVAL,
    Given,
    command,
    flag_of,
)
from subrel.cli.verdict import verdict_of
from subrel.files.output import to_csv, to_json, to_table
from subrel.files.text import read_text
from subrel.model.errors import InputError, note, plain
from subrel.model.faults import FaultOptions
from subrel.model.numbers import numbers, whole_number
from subrel.model.real import Real

NETWORK = (
    "NETWORK",
    "A spec such as nk-star:7,4 or torus:8x8, the path of a graph file, or sets:FILE.",
)
FAMILY = ("FAMILY", "A family without sizes, such as nk-star.")
PLAIN, ROWS = ("table", "json"), ("table", "json", "csv")
_FILES = ("faults", "link_faults", "node_p")


def _network(name: str, given: Given) -> subrel.Network:
    """The network. `--from` and `--columns` stay in `given` if only the pattern is a file."""
    encoding = given.get("encoding")
    reads = reads_file(name) or reads_file(given.get("pattern"))
    if encoding and not reads and not any(option in given for option in _FILES):
        note("--encoding had no effect, since no file was read")
    if "pattern" not in given and (stray := given.keys() & PATTERN_LAYOUT):
        raise InputError(f"{flag_of(min(stray))} describes the file of --pattern; add one")
    own = LAYOUT if reads_file(name) or not reads else ()
    layout = {option: given.pop(option) for option in own if option in given}
    return subrel.network(name, encoding=encoding, **layout)


def _system(network: subrel.Network, given: Given, *keep: str) -> subrel.System:
    """Take the options on what must survive out of `given`, but for those in `keep`."""
    names = (*SHAPE, "at_least", *LAYOUT, *PATTERN_LAYOUT)
    own = {name: given.pop(name) for name in names if name in given.keys() - keep}
    searches = "pattern" in own or own.get("copies") == "all"
    budget, encoding = given.get("budget"), given.get("encoding")
    samples = given.get("method") in ("monte-carlo", "rare-event", "independent")
    unused = "budget" not in keep or (searches and samples)
    if unused and given.pop("budget", None) and not searches:
        raise InputError("--budget limits a subgraph search here; add --pattern, or leave it out")
    if not any(option in given for option in _FILES):
        given.pop("encoding", None)
    return network.subnetworks(**own, budget=budget, encoding=encoding)


def _open(name: str, given: Given, *keep: str) -> subrel.System:
    return _system(_network(name, given), given, *keep)


def _heading(name: str, system: subrel.System) -> dict[str, str]:
    return {"network": name, "subnetwork": str(system)}


def _wants_subnetworks(network: subrel.Network, given: Given) -> bool:
    return any(option in given for option in (*SHAPE, "at_least", "budget")) or network.has_default


@command(NETWORK, (*SURVIVAL, "links", "link_p", "link_rate"), PLAIN, "nk-star:7,4 -m 2")
def info(name: str, given: Given, form: str) -> None:
    """Sizes, notation, and which methods can reach this case."""
    network = _network(name, given)
    rated = {"link_rate": given["link_rate"], "time": 1} if "link_rate" in given else {}
    FaultOptions(link_p=given.get("link_p"), **rated).points(1)  # checks the values
    links = any(given.pop(option, None) is not None for option in ("links", "link_p", "link_rate"))
    if links or _wants_subnetworks(network, given):
        found = _system(network, given).info(links=links)
    else:
        found = network.info()
        note("say what must survive, with --block or --pattern, to see the subnetworks")
    print(to_json(found) if form == "json" else tables.fields(found.to_dict()))


@command(
    NETWORK,
    (*SURVIVAL, *ONE_POINT, "fault_count", *SAMPLING, "atol", "order", "plot"),
    ROWS,
    "nk-star:7,5 -m 2 -p 0.85:0.97:25 --plot r.png",
)
def reliability(name: str, given: Given, form: str) -> None:
    """The chance that a subnetwork is intact, at each point."""
    if picture := given.pop("plot", None):
        exports.check_picture(picture)
    system = _open(name, given, "at_least", "budget")
    found = system.reliability(**given)
    estimates = found if isinstance(found, list) else [found]
    if form == "json":
        print(to_json({**_heading(name, system), "results": estimates}))
    elif form == "csv":
        print(to_csv([estimate.to_dict() for estimate in estimates]))
    else:
        print(tables.estimates(estimates, given))
    if picture:
        subrel.plot(estimates, picture, title=f"Reliability of {system}")


@command(
    NETWORK,
    (*SURVIVAL, "order", "links", "p", "link_p", *RUNNING),
    ROWS,
    "arrangement:4,2 --order 3",
)
def polynomial(name: str, given: Given, form: str) -> None:
    """R(p) exactly, or inclusion-exclusion cut after --order terms."""
    system = _open(name, given, "budget")
    found, links = system.polynomial(**given), "links" in given or "link_p" in given
    if form == "json":
        print(to_json({**_heading(name, system), **found.to_dict()}))
    elif form == "csv":
        columns = [*(("node_exponent", "link_exponent") if links else ("exponent",)), "coefficient"]
        print(to_csv([dict(zip(columns, term, strict=True)) for term in found.terms], columns))
        if found.values:
            note("CSV holds the terms alone; the values are in the table and in JSON")
    else:
        print(tables.polynomial(found, links))


@command(
    NETWORK, (*SURVIVAL, "faults", "link_faults", "limit"), ROWS, "nk-star:5,3 --faults 214,143,145"
)
def search(name: str, given: Given, form: str) -> None:
    """The subnetworks that a list of faults leaves intact."""
    system = _open(name, given)
    found = system.search(**given)
    if form == "json":
        print(to_json({**_heading(name, system), **found.to_dict()}))
    elif form == "csv":
        print(to_csv([{"subnetwork": own} for own in found.subnetworks], ["subnetwork"]))
    else:
        verdict = f", {'enough' if found.survives else 'too few'} for {found.at_least}"
        head = f"{found.count:,} of {found.total:,} subnetworks are intact (exact)"
        print("\n".join([head + verdict * (found.at_least > 1), *map(plain, found.subnetworks)]))


@command(
    NETWORK,
    (*SURVIVAL, "order", "gap", "rate", "link_p"),
    ROWS,
    "nk-star:7,4 -m 2 --order 2 --gap 0.01",
)
def validity(name: str, given: Given, form: str) -> None:
    """Up to which p the bounds of orders R-1 and R mean something. R is 2 by default."""
    system = _open(name, given, "budget")
    found = system.validity(**given)
    if form == "json":
        print(to_json({**_heading(name, system), **found.to_dict()}))
    else:
        rows = tables.validity(found)
        print(to_csv(rows) if form == "csv" else to_table(rows, 10))


@command(
    NETWORK,
    (*SURVIVAL, "rate", "link_rate", "time", *SAMPLING),
    ROWS,
    "nk-bubble-sort:7,3 --rate 1e-5 --at-least all",
)
def mttf(name: str, given: Given, form: str) -> None:
    """The mean time until fewer than J are intact; with --time, the mean number intact then."""
    system, times = _open(name, given, "at_least", "budget"), given.pop("time", None)
    expected = {}
    if times is not None:
        if form == "csv":
            raise InputError(
                "--time adds a second table; use JSON, or the CSV of 'subrel reliability'"
            )
        rates = {option: given.get(option) for option in ("rate", "link_rate")}
        moments = numbers(times, "--time")
        means = zip(moments, system.expected_intact(time=moments, **rates), strict=True)
        expected["expected"] = [
            {"time": Real(time), "expected_intact": mean, "guarantee": "exact"}
            for time, mean in means
        ]
    found = system.mttf(**given)
    rows = [result.to_dict() for result in (found if isinstance(found, list) else [found])]
    if form == "json":
        print(to_json({**_heading(name, system), "results": rows, **expected}))
    elif form == "csv":
        print(to_csv(rows))
    else:
        print("\n\n".join([tables.results(rows), *map(to_table, expected.values())]))


@command(
    FAMILY, ("m", "order", "budget"), (*PLAIN, "csv", "latex", "sympy"), "nk-star -m 1 --order 4"
)
def formula(name: str, given: Given, form: str) -> None:
    """The sums, bounds and intersection types in closed form; also --format latex or sympy."""
    found = subrel.formula(name, **given)
    orders = range(1, found.order + 1)
    if form == "sympy":
        print("\n".join(f"S{r} = {found.sum(r)}" for r in orders))
    elif form == "csv":
        print(to_csv([row for r in orders for row in found.types(r)]))
    else:
        print(
            to_json(found.to_dict())
            if form == "json"
            else found.latex()
            if form == "latex"
            else found
        )


@command(
    FAMILY,
    ("m", "order", "formula", "claim", "type", "start", "budget"),
    PLAIN,
    'nk-star --order 1 --formula "n(k-1) p^A(n-1,k-1)"',
)
def check(name: str, given: Given, form: str) -> int:
    """Prove a claimed closed form, or test it; exit 1 with a counterexample, or else 0."""
    text = given.pop("formula", None)
    if text is None:
        raise InputError('give the claim with --formula, like --formula "n(k-1) p^A(n-1,k-1)"')
    found = subrel.check(name, read_text(text[1:]) if text.startswith("@") else text, **given)
    print(to_json(found) if form == "json" else verdict_of(found))
    return 0 if found.holds else 1


@command(NETWORK, (*SURVIVAL, "links", "max_time"), ROWS, "hypercube:4 -m 2 --links")
def preclusion(name: str, given: Given, form: str) -> None:
    """The fewest faults that destroy every subnetwork, with a set that does."""
    system = _open(name, given)
    found = system.preclusion(**given)
    if form == "json":
        print(to_json({**_heading(name, system), **found.to_dict()}))
    elif form == "csv":
        print(to_csv([{"fault": fault} for fault in found.faults], ["fault"]))
    else:
        print(tables.fields({**found.to_dict(), "faults": ", ".join(found.faults)}))


@command(
    NETWORK,
    (*SURVIVAL, *ONE_POINT, *SAMPLING, "atol", "top"),
    ROWS,
    "mesh:5x5 --block 2x2 -p 0.7 --top 5",
)
def importance(name: str, given: Given, form: str) -> None:
    """Which nodes matter most: R with the node working, minus R with it failed."""
    top = whole_number(given.pop("top", 10**9), "--top", 1, 10**9)
    system = _open(name, given, "budget")
    rows = [result.to_dict() for result in system.importance(**given)[:top]]
    if form == "json":
        print(to_json({**_heading(name, system), "results": rows}))
    else:
        print(to_csv(rows) if form == "csv" else tables.results(rows))


@command(
    NETWORK,
    (*SHAPE, "budget", *READING, "faults", "link_faults", "out"),
    PLAIN,
    "nk-star:4,2 --faults 21 --out star.png",
)
def draw(name: str, given: Given, form: str) -> None:
    """A picture of a small network with its subnetworks, faults and survivors."""
    path, network = given.pop("out", None), _network(name, given)
    if path is None:
        raise InputError("name the picture with --out, like --out network.png")
    subject = _system(network, given) if _wants_subnetworks(network, given) else network
    subject.draw(path, **given)
    print(to_json({"file": path}) if form == "json" else f"wrote {plain(path)}")


@command(
    NETWORK,
    (*SHAPE, "budget", *READING, *ONE_POINT, "out", "to"),
    (*PLAIN, *exports.KINDS),
    "nk-star:5,3 -p 0.9 --out case.cnf",
)
def export(name: str, given: Given, form: str) -> None:
    """The graph as GraphML or a list of links, or the case as weighted DIMACS."""
    path, to = given.pop("out", None), given.pop("to", None)
    if form in exports.KINDS and to not in (None, form):
        raise InputError("--format and --to name different kinds; give one of them")
    network = _network(name, given)
    case = [flag_of(option) for option in given if option != "encoding"]
    implied = "dimacs" if case and path is None else None
    kind = exports.kind_of(path, form if form in exports.KINDS else to or implied)
    if kind == "dimacs":
        text = _system(network, given).export(path, **given)
    elif case:
        raise InputError(f"{kind} holds the graph alone; leave out {case[0]}, or use --to dimacs")
    else:
        text = network.export(path, to=kind)
    if form == "json":
        print(to_json({"kind": kind, **({"file": path} if path else {"text": text})}))
    else:
        if kind == "graphml" and codecs.lookup(sys.stdout.encoding or "utf-8").name != "utf-8":
            text = text.encode("ascii", "xmlcharrefreplace").decode()  # it declares UTF-8
        print(f"wrote {plain(path)}" if path else text.removesuffix("\n"))


@command(
    ("[PAPER]", "feng-yang, feng-ma, kung, abulimaiti-yin or yu-shao. Default all five."),
    ("out", "seed"),
    PLAIN,
    "kung --out report",
)
def reproduce(name: str, given: Given, form: str) -> None:
    """Recompute the papers' tables, formulas and figures, as an HTML report."""
    if "out" not in given:
        raise InputError("name a folder for the report with --out, like --out report")
    found = subrel.reproduce(name or None, **given)
    print(
        to_json(found)
        if form == "json"
        else f"{to_table(found['papers'])}\nwrote {plain(found['report'])}"
    )
