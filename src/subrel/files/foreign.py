"""Files that announce a format of their own, and so are never taken for a table."""

from __future__ import annotations

import re

GRAPHML, GML, DIMACS, PAJEK = "GraphML", "GML", "a DIMACS graph", "a Pajek network"
MATRIX_MARKET, GRAPH6, XML = "a Matrix Market file", "graph6", "XML"

_COMMENTS = r"\A(?:\s*+(?:#|%|//).*+)*+\s*+"
_MARKS = {
    "a Git LFS pointer (git lfs pull fetches the data)": r"\Aversion https://git-lfs",
    "an HTML page": r"(?i)\A\s*+<(?:!doctype html|html)",
    "GEXF": r"\A\s*+(?=<)(?s:.*)<gexf\b",
    GRAPHML: r"\A\s*+<(?:graphml\b|[?!](?s:.*)<(?:\w+:)?graphml\b)",
    XML: r"\A\s*+<(?:\?xml|!)",
    MATRIX_MARKET: r"(?i)\A\s*+%%?MatrixMarket\b",
    GRAPH6: r"\A\s*+>>(?:graph|sparse)6<<",
    GML: r'(?:^[ \t]*+|" ++)graph\s*+\[(?=\s*+(?:[a-zA-Z#]\w*+\s++[^\s=]|\w++\[|\]\s*+\Z))',
    PAJEK: r"(?i)^[ \t]*+\*vertices[ \t]++\d",
    "a DIMACS formula": r"^p[ \t]++w?cnf[ \t]++\d",
    DIMACS: r"\A(?:\s*+[c#%](?:[^\w\n].*+|$))*+\s*+p[ \t]++[a-z]{2,}[ \t]++\d++[ \t]++\d",
    "Graphviz DOT": _COMMENTS + r'(?:strict\s++)?(?:di)?graph\b\s*+(?:"[^"]*+"|\w++)?\s*+\{',
    "a Slurm topology": r"(?i)^[ \t]*+(?:Switch|Block|Node|Partition)Name=",
    "GDF": r"\A\s*+nodedef>",
    "UCINET DL": r"(?i)\A\s*+dl\b[\s,]++n\s*+=",
    "a LEDA graph": r"^LEDA\.GRAPH",
    "TSPLIB": r"^(?:NODE_COORD|EDGE_WEIGHT|EDGE_DATA)_SECTION",
    "a Tulip graph": r"\A\s*+\(tlp\b",
    "YAML": _COMMENTS + r"(?:---\s++)?(?:apiVersion:|- ++\w++: |\w++:[ \t]*+\n[ \t]*+- )",
    "an array that was printed with ... for most entries": r"\A[\w. =(]*+\[\[[^\]]*?\.\.\.",
    "a script": r"\A#!/|\A(?:import \w++(?: as \w++)?$|from [\w.]++ import )",
}
_HEAD = 20_000


def kind_of(text: str) -> str | None:
    """The format that a text announces near its start, if any."""
    head = text[:_HEAD].replace("\r", "\n")
    return next((kind for kind, mark in _MARKS.items() if re.search(mark, head, re.M)), None)
