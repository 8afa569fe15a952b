"""The commands. Each calls one public function or method, and prints what it returns."""

from __future__ import annotations

import codecs
import sys
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import subrel
from subrel.api import exports, options
from subrel.api.network import reads_file
from subrel.cli import tables
from subrel.cli.parser import Call, command
from subrel.errors import InputError, flag, note, plain
from subrel.io.writers.output import to_csv, to_json, to_table
from subrel.model.numbers import times, whole_number
from subrel.numeric.real import Real
from subrel.results.display import Rows

NETWORK = (
    "NETWORK",
    "A spec such as nk-star:7,4, torus:8x8 or racks:8x18, the path of a graph file, sets:FILE or "
    "cluster:FILE.",
)
FAMILY = ("FAMILY", "A family without sizes, such as nk-star.")
PLAIN, ROWS = ("table", "json"), ("table", "json", "csv")
# The commands take their options in the groups of the API.
FILE = {*options.FileOptions.__annotations__}
SURVIVAL = {"m", "topology", *options.ShapeOptions.__annotations__}
SHAPE = SURVIVAL - {"at_least"}
FAULTS = {"p", *options.FaultOptions.__annotations__}
ONE_POINT = FAULTS - {"fault_count"}
RUNNING = {*options.RunOptions.__annotations__}
SAMPLING = {"method", *options.SamplingOptions.__annotations__}
DOMAINS = {"domain_p", "domain_rate", "domains"}
REPLAY = {"history", "start", "end", "place", "seed", "max_time", "encoding"}
FAULT_LISTS = {"faults", "link_faults", "encoding"}


def _layout(call: Call) -> set[str]:
    """The options that describe the network's file. If only the pattern is one, they are its."""
    return FILE if reads_file(call.subject) or not reads_file(call.given.get("pattern")) else set()


def _network(call: Call) -> subrel.Network:
    given = call.given
    reads = reads_file(call.subject) or reads_file(given.get("pattern"))
    files = {"faults", "link_faults", "node_p", "domains", "history"}
    if "encoding" in given and not reads and not given.keys() & files:
        note("--encoding had no effect, since no file was read")
    return subrel.network(call.subject, **call.of(_layout(call), ["topology"]))


def _searches(call: Call) -> bool:
    return "pattern" in call.given or call.given.get("copies") == "all"


def _system(
    call: Call,
    network: subrel.Network | None = None,
    *,
    budgeted: bool = False,
    lists: bool = False,
) -> subrel.System:
    """The system. The question itself may be `budgeted`, and may take `lists` of J."""
    shape = _shape(call, budgeted, but=["at_least"] if lists else [])
    return (network or _network(call)).subnetworks(**shape)


def _shape(call: Call, budgeted: bool = False, but: Sequence[str] = ()) -> dict[str, Any]:
    """The options on what must survive."""
    if "budget" in call.given and not budgeted and not _searches(call):
        raise InputError("--budget limits a subgraph search here; add --pattern, or leave it out")
    return call.of(SURVIVAL, but={"topology", *but, *_layout(call) - {"encoding"}})


def _effort(call: Call) -> set[str]:
    """The options on how hard to try, less a --budget that only a subgraph search can use."""
    samples = call.given.get("method") in ("monte-carlo", "rare-event", "independent")
    return SAMPLING - {"budget"} if samples and _searches(call) else SAMPLING


def _wants_subnetworks(network: subrel.Network, call: Call) -> bool:
    return network.has_default or bool(call.of(SURVIVAL, but={*FILE, "topology"}))


def _picture(call: Call) -> str | None:
    """The path for --plot, which is checked before any work."""
    path: str | None = call.given.get("plot")
    if path is not None:
        exports.check_picture(path)
    return path


def _show(
    call: Call,
    system: subrel.System | str,
    json: Mapping[str, object],
    rows: Rows,
    table: Callable[[], str],
    columns: Sequence[str] = (),
) -> None:
    if call.form == "json":
        print(to_json({"network": call.subject, "subnetwork": str(system), **json}))
    else:
        print(to_csv(rows, columns) if call.form == "csv" else table())


@command(NETWORK, {*SURVIVAL, "links", "link_p", "link_rate"}, PLAIN, "nk-star:7,4 -m 2")
def info(call: Call) -> None:
    """Sizes, notation, and which methods can reach this case."""
    network, links = _network(call), call.of(["links", "link_p", "link_rate"])
    options.read_fault_model(None, {**links, "time": 1 if "link_rate" in links else None})
    if links or _wants_subnetworks(network, call):
        found = _system(call, network).info(links=bool(links))
    else:
        found = network.info()
        note("say what must survive, with --block, --pattern or --segment, to see the subnetworks")
    print(to_json(found) if call.form == "json" else tables.fields(found.to_dict()))


@command(
    NETWORK,
    {*SURVIVAL, *FAULTS, *SAMPLING, "order", "plot"},
    ROWS,
    "nk-star:7,5 -m 2 -p 0.85:0.97:25 --plot r.png",
)
def reliability(call: Call) -> None:
    """The chance that a subnetwork is intact, at each point."""
    picture, system = _picture(call), _system(call, budgeted=True, lists=True)
    found = system.reliability(**call.of(FAULTS, _effort(call), ["at_least", "order"]))
    estimates = found if isinstance(found, list) else [found]
    rows = [estimate.to_dict() for estimate in estimates]
    _show(call, system, {"results": rows}, rows, lambda: tables.estimates(estimates, call.given))
    if picture:
        subrel.plot(estimates, picture, title=f"Reliability of {system}")


@command(
    NETWORK,
    {*SHAPE, *FAULTS, *SAMPLING, "per_job", "plot"},
    ROWS,
    "racks:8x18 --segment 8 -p 0.95 --domain-p 0.99",
)
def capacity(call: Call) -> None:
    """How many jobs fit side by side: the law of that number, its mean, and the goodput."""
    picture, system = _picture(call), _system(call, budgeted=True)
    found = system.capacity(**call.of(FAULTS, _effort(call), ["per_job"]))
    laws = found if isinstance(found, list) else [found]
    rows = tables.wide(laws) if call.form == "csv" else [law.to_dict() for law in laws]
    _show(call, system, {"results": rows}, rows, lambda: tables.capacities(laws, call.given))
    if picture:
        subrel.plot(laws, picture, title=f"Capacity for {system}")


@command(
    NETWORK,
    {*SURVIVAL, *REPLAY, "plot"},
    ROWS,
    "racks:8x18 --segment 16 --at-least 8 --history down.csv",
)
def replay(call: Call) -> None:
    """How the job would have fared in a recorded past, beside what independence predicts."""
    if "history" not in call.given:
        raise InputError("name the recorded faults with --history, like --history down.csv")
    picture, system = _picture(call), _system(call)
    found = system.replay(**call.of(REPLAY))
    _show(call, system, found.to_dict(), [found.to_dict()], lambda: tables.replay(found))
    if picture:
        subrel.plot(found, picture, title=f"Replay for {system}")


@command(
    NETWORK,
    {*SURVIVAL, *RUNNING, "order", "links", "p", "link_p"},
    ROWS,
    "arrangement:4,2 --order 3",
)
def polynomial(call: Call) -> None:
    """R(p) exactly, or inclusion-exclusion cut after --order terms."""
    system, links = _system(call, budgeted=True), bool(call.of(["links", "link_p"]))
    found = system.polynomial(**call.of(RUNNING, ["order", "links", "p", "link_p"]))
    columns = [*(("node_exponent", "link_exponent") if links else ("exponent",)), "coefficient"]
    rows = [dict(zip(columns, term, strict=True)) for term in found.terms]
    _show(call, system, found.to_dict(), rows, lambda: tables.polynomial(found, links), columns)
    if found.values and call.form == "csv":
        note("CSV holds the terms alone; the values are in the table and in JSON")


@command(
    NETWORK,
    {*SURVIVAL, *FAULT_LISTS, "largest", "limit", "max_time"},
    ROWS,
    "nk-star:5,3 --faults 214,143,145",
)
def search(call: Call) -> None:
    """The subnetworks that a list of faults leaves intact, or a placement of disjoint ones."""
    network, given = _network(call), call.of(FAULT_LISTS, ["largest", "limit", "max_time"])
    system: subrel.System | str = f"the largest subnetwork in {network.name}"
    if "largest" in given:
        found = network.search(**_shape(call) | given)
    else:
        found = (system := _system(call, network)).search(**given)
    rows = [{"subnetwork": own} for own in found.subnetworks]
    _show(call, system, found.to_dict(), rows, lambda: tables.search(found), ["subnetwork"])


@command(
    NETWORK,
    {*SURVIVAL, "order", "gap", "rate", "link_p"},
    ROWS,
    "nk-star:7,4 -m 2 --order 2 --gap 0.01",
)
def validity(call: Call) -> None:
    """Up to which p the bounds of orders R-1 and R mean something. R is 2 by default."""
    system = _system(call, budgeted=True)
    found = system.validity(**call.of(["order", "gap", "rate", "link_p", "budget"]))
    rows = tables.validity(found)
    _show(call, system, found.to_dict(), rows, lambda: to_table(rows, 10))


@command(
    NETWORK,
    {*SURVIVAL, *SAMPLING, *DOMAINS, "rate", "link_rate", "time"} - {"atol"},
    ROWS,
    "nk-bubble-sort:7,3 --rate 1e-5 --at-least all",
)
def mttf(call: Call) -> None:
    """The mean time until fewer than J are intact; with --time, the mean number intact then."""
    system = _system(call, budgeted=True, lists=True)
    rates = call.of(DOMAINS, ["rate", "link_rate", "encoding"])
    more: dict[str, Rows] = {}
    if "time" in call.given:
        if call.form == "csv":
            raise InputError(
                "--time adds a second table; use JSON, or the CSV of 'subrel reliability'"
            )
        moments = times(call.given["time"], "--time")
        means = zip(moments, system.expected_intact(time=moments, **rates), strict=True)
        more["expected"] = [
            {"time": Real(time), "expected_intact": mean, "guarantee": "exact"}
            for time, mean in means
        ]
    found = system.mttf(**rates, **call.of(_effort(call), ["at_least"]))
    results = found if isinstance(found, list) else [found]
    rows = [result.to_dict() for result in results]
    parts = [tables.results(results, "--rtol"), *map(to_table, more.values())]
    _show(call, system, {"results": rows, **more}, rows, lambda: "\n\n".join(parts))


@command(
    FAMILY, {"m", "order", "links", "budget"}, (*ROWS, "latex", "sympy"), "nk-star -m 1 --order 4"
)
def formula(call: Call) -> None:
    """The sums, bounds and intersection types in closed form; also --format latex or sympy."""
    found = subrel.formula(call.subject, **call.given)
    orders = range(1, found.order + 1)
    forms: dict[str, Callable[[], str]] = {
        "table": found.__str__,
        "json": lambda: to_json(found.to_dict()),
        "csv": lambda: to_csv([row for r in orders for row in found.types(r)]),
        "latex": found.latex,
        "sympy": lambda: "\n".join(f"S{r} = {found.sum(r)}" for r in orders),
    }
    print(forms[call.form]())


@command(
    FAMILY,
    {"m", "order", "formula", "claim", "type", "start", "links", "budget"},
    PLAIN,
    'nk-star --order 1 --formula "n(k-1) p^A(n-1,k-1)"',
)
def check(call: Call) -> int:
    """Prove a claimed closed form, or test it; exit 1 with a counterexample, or else 0."""
    from subrel.io.text import read_text

    text = call.given.get("formula")
    if text is None:
        raise InputError('give the claim with --formula, like --formula "n(k-1) p^A(n-1,k-1)"')
    text = read_text(text[1:]) if text.startswith("@") else text
    found = subrel.check(call.subject, text, **call.of(call.given, but=["formula"]))
    print(to_json(found) if call.form == "json" else tables.verdict(found))
    return 0 if found.holds else 1


@command(NETWORK, {*SURVIVAL, "links", "max_time"}, ROWS, "hypercube:4 -m 2 --links")
def preclusion(call: Call) -> None:
    """The fewest faults that destroy every subnetwork, with a set that does."""
    system = _system(call)
    found = system.preclusion(**call.of(["links", "max_time"]))
    rows, fields = [{"fault": fault} for fault in found.faults], found.to_dict()
    table = tables.fields({**fields, "faults": ", ".join(found.faults)})
    _show(call, system, fields, rows, lambda: table, ["fault"])


@command(
    NETWORK, {*SURVIVAL, *ONE_POINT, *SAMPLING, "top"}, ROWS, "mesh:5x5 --block 2x2 -p 0.7 --top 5"
)
def importance(call: Call) -> None:
    """Which nodes and domains matter most: R with one working, minus R with it failed."""
    top = whole_number(call.given.get("top", 10**9), "--top", 1, 10**9)
    system = _system(call, budgeted=True)
    results = system.importance(**call.of(ONE_POINT, _effort(call)))[:top]
    rows = [result.to_dict() for result in results]
    _show(call, system, {"results": rows}, rows, lambda: tables.results(results))


@command(NETWORK, {*SHAPE, *FAULT_LISTS, "out"}, PLAIN, "nk-star:4,2 --faults 21 --out star.png")
def draw(call: Call) -> None:
    """A picture of a small network with its subnetworks, faults and survivors."""
    path, network = call.given.get("out"), _network(call)
    if path is None:
        raise InputError("name the picture with --out, like --out network.png")
    subject = _system(call, network) if _wants_subnetworks(network, call) else network
    subject.draw(path, **call.of(FAULT_LISTS))
    print(to_json({"file": path}) if call.form == "json" else f"wrote {plain(path)}")


@command(
    NETWORK,
    {*SHAPE, *ONE_POINT, "out", "to"},
    (*PLAIN, *exports.KINDS),
    "nk-star:5,3 -p 0.9 --out case.cnf",
)
def export(call: Call) -> None:
    """The graph as GraphML or a list of links, or the case as weighted DIMACS."""
    path, to, form = call.given.get("out"), call.given.get("to"), call.form
    if form in exports.KINDS and to not in (None, form):
        raise InputError("--format and --to name different kinds; give one of them")
    network, case = _network(call), [*call.of(SHAPE, ONE_POINT, but={*FILE, "topology"})]
    implied = "dimacs" if case and path is None else None
    kind = exports.kind_of(path, form if form in exports.KINDS else to or implied)
    if kind == "dimacs":
        text = _system(call, network).export(path, **call.of(ONE_POINT))
    elif case:
        raise InputError(
            f"{kind} holds the graph alone; leave out {flag(case[0])}, or use --to dimacs"
        )
    else:
        text = network.export(path, to=kind)
    if form == "json":
        print(to_json({"kind": kind, **({"file": path} if path else {"text": text})}))
    else:
        if kind == "graphml" and codecs.lookup(sys.stdout.encoding or "utf-8").name != "utf-8":
            text = text.encode("ascii", "xmlcharrefreplace").decode()  # it declares UTF-8
        print(f"wrote {plain(path)}" if path else text.removesuffix("\n"))


@command(NETWORK, {*SURVIVAL, *FAULTS, "out", "seed"}, PLAIN, "racks:8x18 --segment 16 --out study")
def report(call: Call) -> None:
    """A whole study of one case, as an HTML page and as LaTeX."""
    if "out" not in call.given:
        raise InputError("name a folder for the report with --out, like --out study")
    found = subrel.report(call.subject, **call.given)
    lines = [*(f"out of reach: {reason}" for reason in found.out_of_reach), f"wrote {found.report}"]
    print(to_json(found) if call.form == "json" else "\n".join(map(plain, lines)))


@command(
    ("[PAPER]", "feng-yang, feng-ma, kung, abulimaiti-yin or yu-shao. Default all five."),
    {"out", "seed"},
    PLAIN,
    "kung --out report",
)
def reproduce(call: Call) -> None:
    """Recompute the papers' tables, formulas and figures, as an HTML report."""
    if "out" not in call.given:
        raise InputError("name a folder for the report with --out, like --out report")
    found = subrel.reproduce(call.subject or None, **call.given)
    table = f"{to_table(found['papers'])}\nwrote {plain(found['report'])}"
    print(to_json(found) if call.form == "json" else table)
