"""Labels in tables, CSV and JSON."""

import json

import networkx as nx
from odd_labels import ODD


def test_labels_stay_plain_text(cli, tmp_path):
    nx.write_graphml(nx.cycle_graph(ODD), tmp_path / "odd.graphml")
    (tmp_path / "escape.json").write_text(json.dumps([["\x1b[31mred", "b"]]))
    assert "\n'=SUM(A1)," in cli("importance odd.graphml --pattern mesh:2 -p 0.5 --format csv").out
    assert "\x1b" not in cli("search escape.json --pattern mesh:2").out
    assert cli("draw odd.graphml --pattern mesh:2 --out odd.svg").code == 0
    assert "$x_1$" in (tmp_path / "odd.svg").read_text().replace("\\$", "$")
