"""The table of options, and that of commands.

The command passes values on as text. They are parsed in the API, so both accept the same things.
"""

from subrel.errors import option
from subrel.model import limits
from subrel.model.durations import durations, mean_time
from subrel.model.numbers import positive, probabilities, probability
from subrel.options import parsers
from subrel.options.entries import (
    METHODS,
    Argument,
    Command,
    Measure,
    Needed,
    Option,
    OptionGroup,
    Sweeping,
)
from subrel.options.parsers import amount, whole

_SAMPLING_METHODS = ("auto", "monte-carlo", "rare-event")
_PROVING_METHODS = ("auto", "exact", "bounds", "bonferroni", "midpoint")

_WHAT_MUST_SURVIVE = [
    Option(
        "m",
        "M",
        "A subnetwork M sizes down. Default 1.",
        OptionGroup.SHAPE,
        sweeping=Sweeping.WHOLE_NUMBERS,
    ),
    Option(
        "block",
        "2x2",
        "A box in a mesh or torus.",
        OptionGroup.SHAPE,
        parsers.sides,
        sweeping=Sweeping.SEQUENCES,
    ),
    Option(
        "rotate",
        None,
        "The box may lie in any orientation.",
        OptionGroup.SHAPE,
        sweeping=Sweeping.REPEATS,
    ),
    Option(
        "aligned",
        None,
        "The box lies only at multiples of its size.",
        OptionGroup.SHAPE,
        sweeping=Sweeping.REPEATS,
    ),
    Option(
        "pattern",
        "NETWORK",
        "A copy of this graph. Extra links are allowed.",
        OptionGroup.SHAPE,
        sweeping=Sweeping.REPEATS,
    ),
    Option(
        "induced",
        None,
        "The copy may have no extra links.",
        OptionGroup.SHAPE,
        sweeping=Sweeping.REPEATS,
    ),
    Option(
        "copies",
        "standard|all",
        "Which copies of the smaller network count.",
        OptionGroup.SHAPE,
        parsers.text,
        sweeping=Sweeping.WORDS,
    ),
    Option(
        "at_least",
        "J",
        f"J must be intact; without {option('disjoint')} they may overlap. For reliability, "
        "threshold and mttf also a list, or all.",
        OptionGroup.SHAPE,
        whole(1, 10**100),  # a question that takes it as a keyword reads the list itself
        many=True,
        sweeping=Sweeping.WHOLE_NUMBERS,
    ),
    Option(
        "disjoint",
        None,
        "The subnetworks share no node.",
        OptionGroup.SHAPE,
        sweeping=Sweeping.REPEATS,
    ),
    Option(
        "policy",
        "best|first-fit",
        "How disjoint ones are chosen. Default best.",
        OptionGroup.SHAPE,
        parsers.text,
        sweeping=Sweeping.WORDS,
    ),
    Option(
        "positions",
        "3,4|any",
        "Only subnetworks that fix these positions count; or any one set of positions.",
        OptionGroup.SHAPE,
        parsers.positions,
        sweeping=Sweeping.SEQUENCES,
    ),
    Option(
        "segment",
        "S",
        "In a cluster: any S working nodes of one rack.",
        OptionGroup.SHAPE,
        whole(1, limits.LISTED_NODES),
        sweeping=Sweeping.WHOLE_NUMBERS,
    ),
    Option(
        "level",
        "NAME",
        "Which domain is the rack: a column, a label or a height.",
        OptionGroup.SHAPE,
        parsers.text,
        sweeping=Sweeping.REPEATS,
    ),
    Option(
        "job_nodes",
        "N",
        "A job of N nodes: N/S segments, or by the file's own rule.",
        OptionGroup.SHAPE,
        whole(1, limits.LISTED_NODES),
        sweeping=Sweeping.WHOLE_NUMBERS,
    ),
    Option(
        "per_job",
        "J",
        "Count jobs of J subnetworks each.",
        parser=whole(1, 10**9),
        sweeping=Sweeping.WHOLE_NUMBERS,
    ),
    Option(
        "target",
        "R",
        "The reliability to meet: 0.999, 99.9%, a list or start:stop:count.",
        parser=probabilities,
        many=True,
        sweeping=Sweeping.NUMBERS,
    ),
    Option("largest", None, "The largest that is left: the least m, or the most nodes."),
]

_HOW_THINGS_FAIL = [
    Option(
        "p",
        "P",
        "Node reliability: 0.9, 99.9%, 0.9,0.95, start:stop:count, or auto to span the rise.",
        OptionGroup.FAULTS,
        probabilities,
        many=True,
        sweeping=Sweeping.NUMBERS,
        measure=Measure.CHANCE_TO_WORK,
        element="node",
    ),
    Option(
        "q",
        "Q",
        "The same, as the chance of failure.",
        OptionGroup.FAULTS,
        probabilities,
        many=True,
        sweeping=Sweeping.NUMBERS,
        measure=Measure.CHANCE_TO_FAIL,
        element="node",
    ),
    Option(
        "rate",
        "L",
        "Node failure rate, so that p = exp(-L t).",
        OptionGroup.FAULTS | OptionGroup.LIFETIMES,
        positive,
        measure=Measure.FAILURE_RATE,
        element="node",
        sweeping=Sweeping.NUMBERS,
    ),
    Option(
        "mtbf",
        "TIME",
        "The mean time that a node works, like 5000h or 8mo. Units: s, min, h, d, w, mo, y.",
        OptionGroup.FAULTS | OptionGroup.LIFETIMES,
        mean_time,
        measure=Measure.MEAN_LIFE,
        element="node",
        sweeping=Sweeping.TIMES,
    ),
    Option(
        "time",
        "T",
        "Times, like 200 or 30d, or a list or a range; for reliability and capacity also auto.",
        OptionGroup.FAULTS,
        durations,
        many=True,
        sweeping=Sweeping.TIMES,
        measure=Measure.TIME,
    ),
    Option(
        "fault_count",
        "F",
        "Exactly F faulty nodes, at random; a list or a range.",
        OptionGroup.FAULTS,
        parsers.counts,
        many=True,
        sweeping=Sweeping.WHOLE_NUMBERS,
        measure=Measure.FAULT_COUNT,
        element="node",
    ),
    Option(
        "link_p",
        "P",
        "Link reliability. Without a node option, only links fail.",
        OptionGroup.FAULTS,
        probabilities,
        many=True,
        sweeping=Sweeping.NUMBERS,
        measure=Measure.CHANCE_TO_WORK,
        element="link",
    ),
    Option(
        "link_rate",
        "L",
        "Link failure rate.",
        OptionGroup.FAULTS | OptionGroup.LIFETIMES,
        positive,
        measure=Measure.FAILURE_RATE,
        element="link",
        sweeping=Sweeping.NUMBERS,
    ),
    Option(
        "link_mtbf",
        "TIME",
        "The mean time that a link works.",
        OptionGroup.FAULTS | OptionGroup.LIFETIMES,
        mean_time,
        measure=Measure.MEAN_LIFE,
        element="link",
        sweeping=Sweeping.TIMES,
    ),
    Option(
        "node_p",
        "FILE",
        "A table with each node's reliability, MTBF, FIT or AFR. The options on nodes cover "
        "those not listed.",
        OptionGroup.FAULTS | OptionGroup.LIFETIMES,
    ),
    Option(
        "domain_p",
        "P",
        "The reliability of each domain; in a cluster, of each rack.",
        OptionGroup.FAULTS | OptionGroup.LIFETIMES,
        probabilities,
        many=True,
        sweeping=Sweeping.NUMBERS,
        measure=Measure.CHANCE_TO_WORK,
        element="domain",
    ),
    Option(
        "domain_rate",
        "L",
        "The failure rate of each domain.",
        OptionGroup.FAULTS | OptionGroup.LIFETIMES,
        positive,
        measure=Measure.FAILURE_RATE,
        element="domain",
        sweeping=Sweeping.NUMBERS,
    ),
    Option(
        "domain_mtbf",
        "TIME",
        "The mean time that a domain works.",
        OptionGroup.FAULTS | OptionGroup.LIFETIMES,
        mean_time,
        measure=Measure.MEAN_LIFE,
        element="domain",
        sweeping=Sweeping.TIMES,
    ),
    Option(
        "domains",
        "FILE|2x2",
        "The domains: a table node,domain[,p], or boxes of a grid.",
        OptionGroup.FAULTS | OptionGroup.LIFETIMES,
        sweeping=Sweeping.SEQUENCES,
    ),
    Option(
        "repair_rate",
        "M",
        f"Each element is repaired. Without {option('time')}, the steady state.",
        OptionGroup.FAULTS,
        positive,
        sweeping=Sweeping.NUMBERS,
    ),
    Option(
        "mttr",
        "TIME",
        f"The mean time of a repair, like 2d. Without {option('time')}, the steady state.",
        OptionGroup.FAULTS,
        mean_time,
        sweeping=Sweeping.TIMES,
    ),
    Option(
        "domain_mttr",
        "TIME",
        f"The mean time of a domain's repair. Default {option('mttr')}.",
        OptionGroup.FAULTS,
        mean_time,
        sweeping=Sweeping.TIMES,
    ),
    Option("history", "FILE", "Recorded faults: node,start,end, sacctmgr's events, or JSON."),
    Option(
        "history_columns",
        "NODE,START,END",
        "The history's columns for the node, the start and the end, by header or by number.",
        parser=parsers.columns,
    ),
    Option(
        "place",
        "names|random",
        "Put the history's names on their own nodes, or at random.",
        sweeping=Sweeping.WORDS,
    ),
    Option(
        "links",
        None,
        "Links fail: for preclusion instead of nodes, else as well.",
        sweeping=Sweeping.REPEATS,
    ),
    Option(
        "faults",
        "LIST|FILE",
        "Faulty nodes, links a--b, or a scheduler's table of states; - for standard input.",
    ),
    Option(
        "state_columns",
        "NODE,STATE",
        f"The columns of {option('faults')} for the node and its state, by header or by number.",
        parser=parsers.columns,
    ),
    Option(
        "up",
        "free,job-busy",
        "The states that count as up. Every other state is then down.",
        parser=parsers.states,
    ),
    Option("link_faults", "LIST|FILE", "Faulty links: a--b, or two nodes on a line."),
]

_METHOD = [
    Option(
        "method",
        "NAME",
        "auto, exact or monte-carlo; for threshold also bounds, independent or rare-event; for "
        "reliability those, bonferroni or midpoint.",
        OptionGroup.SAMPLING,
        sweeping=Sweeping.WORDS,
    ),
    Option(
        "order",
        "R",
        "Terms of inclusion-exclusion.",
        parser=whole(1, 10**6),
        methods=("bounds", "bonferroni", "midpoint"),
        sweeping=Sweeping.WHOLE_NUMBERS,
    ),
    Option(
        "gap",
        "D",
        "The widest useful gap between the bounds. Default 0.01.",
        parser=probability,
        sweeping=Sweeping.NUMBERS,
    ),
    Option(
        "trials",
        "N",
        "Sample this many trials, instead of until the precision is reached.",
        OptionGroup.SAMPLING,
        whole(1, 10**15),
        methods=_SAMPLING_METHODS,
        sweeping=Sweeping.WHOLE_NUMBERS,
    ),
    Option(
        "seed",
        "N",
        "The same seed gives the same digits.",
        OptionGroup.SAMPLING,
        parsers.seed,
        methods=_SAMPLING_METHODS,
    ),
    Option(
        "rng",
        "GENERATOR",
        f"Another name for {option('seed')}. It may be a NumPy generator.",
        OptionGroup.SAMPLING,
        has_flag=False,
    ),
    Option(
        "confidence",
        "C",
        "The level of sampled intervals. Default 0.95.",
        OptionGroup.SAMPLING,
        parsers.confidence,
        methods=_SAMPLING_METHODS,
        sweeping=Sweeping.NUMBERS,
    ),
    Option(
        "atol",
        "A",
        "The half-width wanted. Default 0.001.",
        OptionGroup.SAMPLING,
        amount,
        methods=(*_SAMPLING_METHODS, "bounds"),
        sweeping=Sweeping.NUMBERS,
    ),
    Option(
        "rtol",
        "R",
        "The half-width wanted, over the smaller of R and 1 - R. Default 0.1; for a mean 0.001 "
        "of it; for a threshold 0.01 of the time, or of the smaller of p and 1 - p.",
        OptionGroup.SAMPLING,
        amount,
        methods=(*_SAMPLING_METHODS, "bounds"),
        sweeping=Sweeping.NUMBERS,
    ),
    Option(
        "max_time",
        "SECONDS",
        "Stop then. Default 8 for sampling, 5 for search and 30 for preclusion.",
        OptionGroup.SAMPLING,
        amount,
        methods=_SAMPLING_METHODS,
    ),
    Option(
        "budget",
        "SECONDS",
        "The longest predicted time for exact work, bounds or a subgraph search. Default 60.",
        OptionGroup.SHAPE | OptionGroup.RUNNING,
        amount,
        methods=_PROVING_METHODS,
    ),
    Option(
        "workers", "N", "The most threads. Default all cores.", OptionGroup.RUNNING, whole(1, 1024)
    ),
    Option(
        "checkpoint",
        "FILE",
        "Keep finished batches here; the same command resumes.",
        OptionGroup.RUNNING,
        parsers.path,
    ),
    Option("scheduler", "ADDRESS", "Run batches on this Dask scheduler.", OptionGroup.RUNNING),
]

_OTHERS = [
    Option("formula", "TEXT", "The claim, as plain text or LaTeX; @FILE reads it from a file."),
    Option("claim", "sum|bound|count", "What the formula stands for. Default: what it resembles."),
    Option("type", "R.I", "The formula counts this intersection type."),
    Option("start", "FROM", "For check the least sizes, like n=4; for a history the first time."),
    Option("end", "TIME", "The last time, as a number or a date."),
    Option("limit", "N", "Name at most N subnetworks. Default 1,000,000.", parser=whole(0, 10**7)),
    Option("top", "N", "Show only the first N.", parser=whole(1, 10**9)),
    Option(
        "across",
        "NAME",
        "One column for each value of NAME, such as network, method, m or p.",
    ),
    Option("plot", "FILE", "Also draw the result, as PNG, SVG or PDF."),
    Option("out", "PATH", "Where to write."),
    Option(
        "to",
        "KIND",
        f"graphml, edgelist, csv or dimacs. Default: by the ending of {option('out')}.",
    ),
    Option(
        "from_",
        "FORMAT",
        "What a network file is: edgelist, counted, edge-index, matrix, adjlist, neighbours, "
        "metis, dimacs, pajek, matrix-market, graphml, gml, graph6 or json.",
        OptionGroup.NETWORK | OptionGroup.SHAPE,
        parsers.text,
    ),
    Option(
        "columns",
        "A,B",
        "The columns of a link's ends or a set's elements, by name or number.",
        OptionGroup.NETWORK | OptionGroup.SHAPE,
        parsers.columns,
    ),
    Option(
        "pattern_from",
        "FORMAT",
        f"{option('from_')} for the pattern, if the network is a file too.",
        OptionGroup.SHAPE,
        parsers.text,
    ),
    Option(
        "pattern_columns",
        "A,B",
        f"{option('columns')} for the pattern, likewise.",
        OptionGroup.SHAPE,
        parsers.columns,
    ),
    Option(
        "topology",
        "NAME",
        "Which entry of a topology.yaml to take.",
        OptionGroup.NETWORK,
        sweeping=Sweeping.REPEATS,
    ),
    Option("load", "FILE.py", "Run this file first, for the families that it defines."),
    Option("format", "FORM", "The form of the output."),
    Option(
        "encoding",
        "NAME",
        "The encoding of input files that do not mark theirs.",
        OptionGroup.NETWORK | OptionGroup.SHAPE | OptionGroup.FAULTS | OptionGroup.LIFETIMES,
    ),
]

# The headings of a command's help.
SECTIONS = {
    "What must survive": _WHAT_MUST_SURVIVE,
    "How things fail": _HOW_THINGS_FAIL,
    "Method": _METHOD,
    "Options": _OTHERS,
}
OPTIONS = {entry.name: entry for section in SECTIONS.values() for entry in section}
OF_EVERY_COMMAND = frozenset({"format", "load"})
# The options that give elements a failure rate, as such or as an MTBF, and those that repair them
FAILURE_RATES = [
    name
    for name, entry in OPTIONS.items()
    if entry.measure in (Measure.FAILURE_RATE, Measure.MEAN_LIFE)
]
REPAIRS = ["repair_rate", "mttr", "domain_mttr"]


def names(*members: OptionGroup | str) -> frozenset[str]:
    """The keywords of these options, and of all options in these groups."""
    keywords = set()
    for member in members:
        if isinstance(member, OptionGroup):
            keywords |= {name for name, entry in OPTIONS.items() if entry.groups & member}
        else:
            keywords.add(OPTIONS[member].name)
    return frozenset(keywords)


_NETWORK = Argument(
    "NETWORK",
    "A spec such as nk-star:7,4, torus:8x8 or racks:8x18, the path of a graph file, sets:FILE or "
    "cluster:FILE.",
)
_FAMILY = Argument("FAMILY", "A family such as nk-star, or with some or all sizes: nk-star:n,4.")
_SYSTEM = names(OptionGroup.NETWORK, OptionGroup.SHAPE)
_SYSTEM_WITHOUT_J = _SYSTEM - names("at_least")
_RUNNING_AND_SAMPLING = names(OptionGroup.RUNNING, OptionGroup.SAMPLING)
_INDEPENDENT_FAULTS = names(OptionGroup.FAULTS) - names("fault_count")
_LINK_FAULTS = frozenset(name for name, entry in OPTIONS.items() if entry.element == "link")
_FAULT_LISTS = names("faults", "link_faults", "state_columns", "up", "encoding")
HISTORY = names("history", "history_columns", "start", "end", "place")
_NO_THRESHOLD = names("time", "fault_count", "repair_rate")
_TABLE_OR_JSON = ("table", "json")
_WITH_LATEX = ("table", "json", "csv", "latex")

_COMMANDS = [
    Command(
        name="info",
        help="Sizes, notation, and which methods can reach this case.",
        example="nk-star:7,4 -m 2",
        argument=_NETWORK,
        api="System.info",
        opening=_SYSTEM,
        keywords=names("links"),
        extras=_LINK_FAULTS,
        sweeps=True,
        view="info",
        formats=_WITH_LATEX,
    ),
    Command(
        name="reliability",
        help="The chance that a subnetwork is intact, at each point.",
        example="nk-star:7,5 -m 2 -p 0.85:0.97:25 --plot r.png",
        argument=_NETWORK,
        api="System.reliability",
        opening=_SYSTEM_WITHOUT_J,
        keywords=names(OptionGroup.FAULTS, "at_least", "order", "target") | _RUNNING_AND_SAMPLING,
        extras=names("plot"),
        sweeps=True,
        single=names("target"),
        methods=METHODS,
        view="estimates",
        formats=_WITH_LATEX,
        plot_title="Reliability of",
    ),
    Command(
        name="threshold",
        help="The least p at which R meets a target; with a failure rate, the longest time; with "
        f"{option('mttr')}, the least MTBF.",
        example="nk-star:5,3 --target 0.999",
        argument=_NETWORK,
        api="System.threshold",
        opening=_SYSTEM_WITHOUT_J,
        keywords=names(OptionGroup.FAULTS, "target", "at_least", "order") - _NO_THRESHOLD
        | _RUNNING_AND_SAMPLING,
        refused=_NO_THRESHOLD,
        sweeps=True,
        needs=Needed("target", "give the reliability to meet", "0.999"),
        methods=tuple(method for method in METHODS if method not in ("bonferroni", "midpoint")),
        extras=names("plot"),
        view="thresholds",
        plot_title="Threshold for",
        formats=_WITH_LATEX,
    ),
    Command(
        name="capacity",
        help="How many jobs fit side by side: the law of that number, its mean, and the goodput. "
        "That is the share of nodes placed, not useful training time: it ignores checkpoints and "
        "restarts.",
        example="racks:8x18 --segment 8 -p 0.95 --domain-p 0.99",
        argument=_NETWORK,
        api="System.capacity",
        opening=_SYSTEM_WITHOUT_J,
        keywords=names(OptionGroup.FAULTS, "per_job") | _RUNNING_AND_SAMPLING,
        extras=names("plot"),
        sweeps=True,
        view="capacities",
        formats=_WITH_LATEX,
        plot_title="Capacity for",
    ),
    Command(
        name="replay",
        help="How the job would have fared in a recorded past, beside what independence predicts.",
        example="racks:8x18 --segment 16 --at-least 8 --history down.csv",
        argument=_NETWORK,
        api="System.replay",
        opening=_SYSTEM,
        keywords=HISTORY | names("seed", "max_time", "workers", "encoding"),
        extras=names("plot"),
        sweeps=True,
        needs=Needed("history", "name the recorded faults", "down.csv"),
        view="replay",
        formats=_WITH_LATEX,
        plot_title="Replay for",
    ),
    Command(
        name="polynomial",
        help=f"R(p) exactly, or inclusion-exclusion cut after {option('order')} terms.",
        example="arrangement:4,2 --order 3",
        argument=_NETWORK,
        api="System.polynomial",
        opening=_SYSTEM,
        keywords=names(OptionGroup.RUNNING, "order", "links", "p", "link_p"),
        view="polynomial",
    ),
    Command(
        name="search",
        help="The subnetworks that a list of faults leaves intact, or a placement of disjoint "
        "ones.",
        example="nk-star:5,3 --faults 214,143,145",
        argument=_NETWORK,
        api="System.search",
        opening=_SYSTEM,
        keywords=_FAULT_LISTS | names("largest", "limit", "max_time", "workers"),
        view="search",
    ),
    Command(
        name="validity",
        help="Up to which p the bounds of orders R-1 and R mean something. R is 2 by default.",
        example="nk-star:7,4 -m 2 --order 2 --gap 0.01",
        argument=_NETWORK,
        api="System.validity",
        opening=_SYSTEM,
        keywords=names("order", "gap", "rate", "mtbf", "link_p", "budget", "workers"),
        sweeps=True,
        single=names("link_p"),
        view="validity",
        formats=_WITH_LATEX,
    ),
    Command(
        name="mttf",
        help=f"The mean time until fewer than J are intact; with {option('time')}, the mean "
        "number intact then.",
        example="nk-bubble-sort:7,3 --rate 1e-5 --at-least all",
        argument=_NETWORK,
        api="System.mttf",
        opening=_SYSTEM_WITHOUT_J,
        keywords=names(OptionGroup.LIFETIMES, "at_least") | (_RUNNING_AND_SAMPLING - names("atol")),
        refused=names("atol"),
        extras=names("time", "plot"),
        sweeps=True,
        single=names("domain_p"),
        view="mean times",
        plot_title="Mean time to failure of",
        formats=_WITH_LATEX,
    ),
    Command(
        name="formula",
        help="The sums, bounds and intersection types in closed form; also "
        f"{option('format', 'latex')} or sympy.",
        example="nk-star -m 1 --order 4",
        argument=_FAMILY,
        api="formula",
        keywords=names("m", "order", "links", "budget"),
        view="formula",
        formats=("table", "json", "csv", "latex", "sympy"),
    ),
    Command(
        name="check",
        help="Prove a claimed closed form, or test it; exit 1 with a counterexample, or else 0.",
        example='nk-star --order 1 --formula "n(k-1) p^A(n-1,k-1)"',
        argument=_FAMILY,
        api="check",
        keywords=names("m", "order", "formula", "claim", "type", "start", "links", "budget")
        | names("block"),
        needs=Needed("formula", "give the claim", '"n(k-1) p^A(n-1,k-1)"'),
        view="verdict",
        formats=_TABLE_OR_JSON,
    ),
    Command(
        name="preclusion",
        help="The fewest faults that destroy every subnetwork, with a set that does.",
        example="hypercube:4 -m 2 --links",
        argument=_NETWORK,
        api="System.preclusion",
        opening=_SYSTEM,
        keywords=names("links", "max_time", "workers"),
        sweeps=True,
        extras=names("plot"),
        view="preclusion",
        plot_title="Preclusion number of",
        formats=_WITH_LATEX,
    ),
    Command(
        name="importance",
        help="Which nodes and domains matter most: R with one working, minus R with it failed.",
        example="mesh:5x5 --block 2x2 -p 0.7 --top 5",
        argument=_NETWORK,
        api="System.importance",
        opening=_SYSTEM,
        keywords=_INDEPENDENT_FAULTS | _RUNNING_AND_SAMPLING,
        refused=names("fault_count"),
        extras=names("top"),
        view="importances",
        formats=_WITH_LATEX,
    ),
    Command(
        name="draw",
        help="A picture of a small network with its subnetworks, faults and survivors.",
        example="nk-star:4,2 --faults 21 --out star.png",
        argument=_NETWORK,
        api="System.draw",
        opening=_SYSTEM_WITHOUT_J,
        keywords=_FAULT_LISTS,
        extras=names("out"),
        needs=Needed("out", "name the picture", "network.png"),
        view="picture",
        formats=_TABLE_OR_JSON,
    ),
    Command(
        name="export",
        help="The graph as GraphML or a list of links, or the case as weighted DIMACS.",
        example="nk-star:5,3 -p 0.9 --out case.cnf",
        argument=_NETWORK,
        api="System.export",
        opening=_SYSTEM_WITHOUT_J,
        keywords=_INDEPENDENT_FAULTS,
        refused=names("fault_count"),
        extras=names("out", "to"),
        view="export",
        formats=(*_TABLE_OR_JSON, "graphml", "edgelist", "csv", "dimacs"),
    ),
    Command(
        name="report",
        help="A whole study of one case, as an HTML page and as LaTeX. For a cluster: the downtime "
        f"of a year, and the spares that meet {option('target')}.",
        example="racks:8x18 --segment 16 --job-nodes 112 --mtbf 8mo --mttr 3d --target 99.9%",
        argument=_NETWORK,
        api="report",
        keywords=_SYSTEM | HISTORY | names(OptionGroup.FAULTS, "target", "out", "seed", "workers"),
        single=names("target"),
        view="report",
        formats=_TABLE_OR_JSON,
    ),
    Command(
        name="reproduce",
        help="Recompute the papers' tables, formulas and figures, as an HTML report.",
        example="kung --out report",
        argument=Argument(
            "PAPER",
            "feng-yang, feng-ma, kung, abulimaiti-yin or yu-shao. Default all five.",
            optional=True,
        ),
        api="reproduce",
        keywords=names("out", "seed", "workers"),
        needs=Needed("out", "name a folder for the report", "report"),
        view="reproduction",
        formats=_TABLE_OR_JSON,
    ),
]
COMMANDS = {command.name: command for command in _COMMANDS}
