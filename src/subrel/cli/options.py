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
        "J must be intact; without --disjoint they may overlap. For reliability and mttf also a "
        "list, or all.",
    ),
    "disjoint": (_SURVIVE, None, "The subnetworks share no node."),
    "policy": (_SURVIVE, "best|first-fit", "How disjoint ones are chosen. Default best."),
    "positions": (
        _SURVIVE,
        "3,4|any",
        "Only subnetworks that fix these positions count; or any one set of positions.",
    ),
    "segment": (_SURVIVE, "S", "In a cluster: any S working nodes of one rack."),
    "level": (_SURVIVE, "NAME", "Which domain is the rack: a column, a label or a height."),
    "job_nodes": (_SURVIVE, "N", "A job of N nodes: N/S segments, or by the file's own rule."),
    "per_job": (_SURVIVE, "J", "Count jobs of J subnetworks each."),
    "largest": (_SURVIVE, None, "The largest that is left: the least m, or the most nodes."),
    "p": (_FAIL, "P", "Node reliability: 0.9, 99.9%, 0.9,0.95 or start:stop:count."),
    "q": (_FAIL, "Q", "The same, as the chance of failure."),
    "rate": (_FAIL, "L", "Node failure rate, so that p = exp(-L t)."),
    "time": (_FAIL, "T", "Times, as a list or a range."),
    "fault_count": (_FAIL, "F", "Exactly F faulty nodes, at random; a list or a range."),
    "link_p": (_FAIL, "P", "Link reliability. Without a node option, only links fail."),
    "link_rate": (_FAIL, "L", "Link failure rate."),
    "node_p": (_FAIL, "FILE", "A reliability for each node; -p covers those not listed."),
    "domain_p": (_FAIL, "P", "The reliability of each domain; in a cluster, of each rack."),
    "domain_rate": (_FAIL, "L", "The failure rate of each domain."),
    "domains": (_FAIL, "FILE|2x2", "The domains: a table node,domain[,p], or boxes of a grid."),
    "repair_rate": (_FAIL, "M", "Each element is repaired. Without --time, the steady state."),
    "history": (_FAIL, "FILE", "Recorded faults: node,start,end, sacctmgr's events, or JSON."),
    "place": (_FAIL, "names|random", "Put the history's names on their own nodes, or at random."),
    "links": (_FAIL, None, "Links fail: for preclusion instead of nodes, else as well."),
    "faults": (
        _FAIL,
        "LIST|FILE",
        "Faulty nodes, links a--b, or a listing by sinfo; - for standard input.",
    ),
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
        "The half-width wanted, over the smaller of R and 1 - R. Default 0.1; for a mean 0.001 "
        "of it.",
    ),
    "max_time": (
        _HOW,
        "SECONDS",
        "Stop then. Default 8 for sampling, 5 for search and 30 for preclusion.",
    ),
    "budget": (
        _HOW,
        "SECONDS",
        "The longest predicted time for exact work, bounds or a subgraph search. Default 60.",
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
    "start": (_OTHER, "FROM", "For check the least sizes, like n=4; for replay the first time."),
    "end": (_OTHER, "TIME", "The last time, as a number or a date."),
    "limit": (_OTHER, "N", "Name at most N subnetworks. Default 1,000,000."),
    "top": (_OTHER, "N", "Show only the first N."),
    "plot": (_OTHER, "FILE", "Also draw the result, as PNG, SVG or PDF."),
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
    "topology": (_OTHER, "NAME", "Which entry of a topology.yaml to take."),
    "load": (_OTHER, "FILE.py", "Run this file first, for the families that it defines."),
    "format": (_OTHER, "FORM", "The form of the output."),
    "encoding": (_OTHER, "NAME", "The encoding of input files that do not mark theirs."),
}
