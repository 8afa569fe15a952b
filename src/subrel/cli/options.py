"""Every option of the command, once.

Values stay text here. The library reads them, so the command and the API accept the same things.
"""

_SURVIVE, _FAIL, _HOW, _OTHER = "What must survive", "How things fail", "Method", "Options"
# For each option: its section of the help, the name of its value (None for a switch), and its help.
OPTIONS: dict[str, tuple[str, str | None, str]] = {
    "m": (_SURVIVE, "M", "A subnetwork M sizes down. Default 1."),
    "block": (_SURVIVE, "2x2", "A box in a mesh or torus."),
    "rotate": (_SURVIVE, None, "The box may lie in any orientation."),
    "aligned": (_SURVIVE, None, "The box lies only at multiples of its size."),
    "pattern": (_SURVIVE, "NETWORK", "A copy of this graph. Extra links are allowed."),
    "induced": (_SURVIVE, None, "The copy may have no extra links."),
    "copies": (_SURVIVE, "standard|all", "Which copies of the smaller network count."),
    "at_least": (
        _SURVIVE,
        "J",
        "J intact, which may overlap. For reliability and mttf also a list, or all.",
    ),
    "p": (_FAIL, "P", "Node reliability: 0.9, 99.9%, 0.9,0.95 or start:stop:count."),
    "q": (_FAIL, "Q", "The same, as the chance of failure."),
    "rate": (_FAIL, "L", "Node failure rate, so that p = exp(-L t)."),
    "time": (_FAIL, "T", "Times, as a list or a range."),
    "fault_count": (_FAIL, "F", "Exactly F faulty nodes, at random; a list or a range."),
    "link_p": (_FAIL, "P", "Link reliability. Without a node option, only links fail."),
    "link_rate": (_FAIL, "L", "Link failure rate."),
    "node_p": (_FAIL, "FILE", "A reliability for each node; -p covers those not listed."),
    "links": (_FAIL, None, "Links fail: for preclusion instead of nodes, else as well."),
    "faults": (_FAIL, "LIST|FILE", "Faulty nodes, and links written a--b."),
    "link_faults": (_FAIL, "LIST|FILE", "Faulty links: a--b, or two nodes on a line."),
    "method": (
        _HOW,
        "NAME",
        "auto, exact or monte-carlo; for reliability also bounds, bonferroni, independent "
        "or rare-event.",
    ),
    "order": (_HOW, "R", "Terms of inclusion-exclusion."),
    "gap": (_HOW, "D", "The widest useful gap between the bounds. Default 0.01."),
    "trials": (_HOW, "N", "Sample this many trials, instead of until the precision is reached."),
    "seed": (_HOW, "N", "The same seed gives the same digits."),
    "confidence": (_HOW, "C", "The level of sampled intervals. Default 0.95."),
    "atol": (_HOW, "A", "The half-width wanted. Default 0.001."),
    "rtol": (
        _HOW,
        "R",
        "The half-width wanted, over the smaller of R and 1 - R. Default 0.1; for mttf 0.001.",
    ),
    "max_time": (_HOW, "SECONDS", "Stop then. Default 8 for sampling and 30 for preclusion."),
    "budget": (
        _HOW,
        "SECONDS",
        "The longest predicted time for exact work or a subgraph search. Default 60.",
    ),
    "workers": (_HOW, "N", "Threads. Default all cores."),
    "checkpoint": (_HOW, "FILE", "Keep finished batches here; the same command resumes."),
    "scheduler": (_HOW, "ADDRESS", "Run batches on this Dask scheduler."),
    "formula": (_OTHER, "TEXT", "The claimed closed form; @FILE reads it from a file."),
    "claim": (
        _OTHER,
        "sum|bound|count",
        "What the formula stands for. Default: what it resembles.",
    ),
    "type": (_OTHER, "R.I", "The formula counts this intersection type."),
    "start": (_OTHER, "n=4", "The least sizes at which the formula is claimed."),
    "limit": (_OTHER, "N", "Name at most N subnetworks. Default 1,000,000."),
    "top": (_OTHER, "N", "Show only the first N nodes."),
    "plot": (_OTHER, "FILE", "Also draw the curve, as PNG, SVG or PDF."),
    "out": (_OTHER, "PATH", "Where to write."),
    "to": (_OTHER, "KIND", "graphml, edgelist, csv or dimacs. Default: by the ending of --out."),
    "from_": (
        _OTHER,
        "FORMAT",
        "What a network file is: edgelist, counted, edge-index, matrix, adjlist, neighbours, "
        "metis, dimacs, pajek, matrix-market, graphml, gml, graph6 or json.",
    ),
    "columns": (
        _OTHER,
        "A,B",
        "The columns of a link's ends or a set's elements, by name or number.",
    ),
    "pattern_from": (_OTHER, "FORMAT", "--from for the pattern, if the network is a file too."),
    "pattern_columns": (_OTHER, "A,B", "--columns for the pattern, likewise."),
    "format": (_OTHER, "FORM", "The form of the output."),
    "encoding": (_OTHER, "NAME", "The encoding of input files that do not mark theirs."),
}
