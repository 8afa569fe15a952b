"""Files that announce a format of their own, and so are never taken for a table."""

from __future__ import annotations

import re

# The formats that a reader asks for. Each is the text by which a message calls it.
GRAPHML = "GraphML"
GML = "GML"
DIMACS = "a DIMACS graph"
PAJEK = "a Pajek network"
MATRIX_MARKET = "a Matrix Market file"
GRAPH6 = "graph6"
XML = "XML"
YAML = "YAML"
SLURM = "a Slurm topology"
SLURM_YAML = "Slurm's topology.yaml"
SLURM_SETTINGS = "Slurm's settings or scontrol's text"
KUBERNETES = "a file of Kubernetes"
CLUSTERS = (SLURM, SLURM_YAML, KUBERNETES)

_COMMENTS = r"\A(?:\s*+(?:#|%|//).*+)*+\s*+"
INFINIBAND = {
    # switchguid=0xa1(a1), or: Switch 36 "S-a1", or with -p: SW 1 4 0x00000000000000a1 4x
    "the output of ibnetdiscover": r"^(?:sysimg|switch|ca|rt)guid=0x"
    + r'|^(?:Switch|Ca|Rt)[ \t]++\d++[ \t]++"[SHR]-[0-9a-f]++"'
    + r"|^(?:SW|CA)[ \t]++\d++[ \t]++\d++[ \t]++0x[0-9a-f]++[ \t]++\d++x",
    # 1 4[  ] ==( 4X 25.78125 Gbps Active/ LinkUp)==> 2 1[  ] "n1 mlx5_0" ( )
    "the output of iblinkinfo": r"\] ++==\([^()\n]*+\)==>",
    # Switch : 0x00000000000000a1 ports 36 "leaf1" enhanced port 0 lid 1 lmc 0
    "the output of ibnodes, ibswitches or ibhosts": r"^(?:Switch|Ca|Rt|Router)[ \t]*+: "
    + r"0x[0-9a-f]++ ports \d",
    # START_NODES in a .db_csv, { SW Ports:24 SystemGUID:... in a .lst, or the head of another file
    "a file of ibdiagnet": r"^START_(?:NODES|PORTS|LINKS|RUN_INFO)$"
    + r"|^\{ (?:SW|CA)(?:-SM)? Ports:|(?i:^# This database file was .*by IBDIAG)",
    "the output of ibstat": r"^CA '[^'\n]++'\n++\s++CA type:",
}
# What each format has near its start. The first that matches wins, so XML comes after GraphML.
_MARKS = {
    "a Git LFS pointer (git lfs pull fetches the data)": r"\Aversion https://git-lfs",
    "an HTML page": r"(?i)\A\s*+<(?:!doctype html|html)",
    "GEXF": r"\A\s*+(?=<)(?s:.*)<gexf\b",
    GRAPHML: r"\A\s*+<(?:graphml\b|[?!](?s:.*)<(?:\w+:)?graphml\b)",
    XML: r"\A\s*+<(?:\?xml|!)",
    MATRIX_MARKET: r"(?i)\A\s*+%%?MatrixMarket\b",
    GRAPH6: r"\A\s*+>>(?:graph|sparse)6<<",
    # graph [ directed 0,  but not a row with the label "graph [a=1]"
    GML: r'(?:^[ \t]*+|" ++)graph\s*+\[(?=\s*+(?:[a-zA-Z#]\w*+\s++[^\s=]|\w++\[|\]\s*+\Z))',
    PAJEK: r"(?i)^[ \t]*+\*vertices[ \t]++\d",
    "a DIMACS formula": r"^p[ \t]++w?cnf[ \t]++\d",
    # p edge 5 4,  below any lines of comment
    DIMACS: r"\A(?:\s*+[c#%](?:[^\w\n].*+|$))*+\s*+p[ \t]++[a-z]{2,}[ \t]++\d++[ \t]++\d",
    # strict digraph "name" {
    "Graphviz DOT": _COMMENTS + r'(?:strict\s++)?(?:di)?graph\b\s*+(?:"[^"]*+"|\w++)?\s*+\{',
    SLURM: r"(?i)^[ \t]*+(?:(?:Switch|Block|Ring|Torus)Name|BlockSizes|AggregatedBlock)[ \t]*+=|"
    + _COMMENTS
    + r"include[ \t]++\S*[./]",
    SLURM_SETTINGS: r"(?i)^[ \t]*+(?:Node|Partition)Name=",
    KUBERNETES: r"^(?:- )?(?:apiVersion: ++\S|kind: ++\W?(?:Node|List|NodeList)\b)",
    SLURM_YAML: r"^(?:[ \t]*+-[ \t{]++| ++)topology: ",
    **INFINIBAND,
    "GDF": r"\A\s*+nodedef>",
    "UCINET DL": r"(?i)\A\s*+dl\b[\s,]++n\s*+=",
    "a LEDA graph": r"^LEDA\.GRAPH",
    "TSPLIB": r"^(?:NODE_COORD|EDGE_WEIGHT|EDGE_DATA)_SECTION",
    "a Tulip graph": r"\A\s*+\(tlp\b",
    YAML: _COMMENTS + r"(?:---\s++)?(?:apiVersion:|- ++\w++: |\w++:[ \t]*+\n[ \t]*+- )",
    # array([[0, 1, ..., 0],
    "an array that was printed with ... for most entries": r"\A[\w. =(]*+\[\[[^\]]*?\.\.\.",
    "a script": r"\A#!/|\A(?:import \w++(?: as \w++)?$|from [\w.]++ import )",
}
_HEAD = 20_000  # characters in which a mark is sought
_LEADING_COMMENTS = re.compile(r"(?:\s*+#.*+\n)*+")


def has_json(text: str) -> bool:
    """Whether an early line opens an object of JSON, perhaps below a prompt or a code fence."""
    return bool(re.search(r'(?m)^[ \t\[]*+\{\s*+"[^"]*+"\s*+:', text[:_HEAD]))


def kind_of(text: str) -> str | None:
    """The format that a text announces near its start, if any."""
    # A generator's comments may be so long that they would fill the head.
    comments = _LEADING_COMMENTS.match(text, 0, 100 * _HEAD)
    start = comments.end() if comments and comments.end() > _HEAD // 2 else 0
    head = text[start : start + _HEAD].replace("\r", "\n")
    for kind, mark in _MARKS.items():
        if re.search(mark, head, re.MULTILINE):
            return kind
    return None
