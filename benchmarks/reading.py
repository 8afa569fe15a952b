"""Reading a large list of links, beside networkx.read_edgelist. Each read has its own process."""

import sys
import tempfile
from pathlib import Path

import numpy as np
from common import header, in_child, row

LINKS = int(sys.argv[1]) if len(sys.argv) > 1 else 2_000_000
# For each form: its header, a row, the number of nodes, and what NetworkX must be told
FORMS = {
    "numbers": ("", "{} {}", LINKS // 4, "nodetype=int, data=False"),
    "numbers, few nodes": ("", "{} {}", LINKS // 200, "nodetype=int, data=False"),
    "names in CSV": ("source,target\n", "sw{},sw{}", LINKS // 4, "delimiter=',', data=False"),
    "weights": ("", "{} {} {:.6f}", LINKS // 4, "nodetype=int, data=False"),
    "as NetworkX writes": ("", "{} {} {{}}", LINKS // 4, "nodetype=int, data=False"),
    "quoted, as R writes": (
        '"from","to"\n',
        '"n{}","n{}"',
        LINKS // 4,
        "delimiter=',', data=False",
    ),
}


def measure(read, count):
    """The links that `read` finds, its CPU time, and the peak memory of its process."""
    (links, seconds), peak = in_child(
        "import logging, networkx as nx\nlogging.disable()\nstart = time.process_time()\n"
        f"graph = {read}\nseconds = time.process_time() - start\nresult = {count}, seconds"
    )
    return links, seconds, peak


def main():
    header("File", "subrel, s", "NetworkX, s", "Time ratio", "subrel, MB", "NetworkX, MB")
    rng, missed = np.random.default_rng(0), []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "links.txt")
        for name, (head, form, nodes, options) in FORMS.items():
            first = rng.integers(nodes, size=LINKS)
            second = (first + rng.integers(1, nodes, size=LINKS)) % nodes
            rows = zip(first.tolist(), second.tolist(), rng.random(LINKS).tolist(), strict=True)
            path.write_text(head + "".join(form.format(*cells) + "\n" for cells in rows))
            links, seconds, peak = measure(f"subrel.network({str(path)!r})", "graph.link_count")
            peer = measure(f"nx.read_edgelist({str(path)!r}, {options})", "graph.number_of_edges()")
            assert links == peer[0] - bool(head)  # NetworkX takes a header for a link
            times = (f"{value:.2f}" for value in (seconds, peer[1], seconds / peer[1]))
            row(name, *times, round(peak), round(peer[2]))
            if seconds > peer[1] or peak > peer[2]:
                missed.append(name)
    if missed:
        sys.exit(f"slower or larger than NetworkX: {'; '.join(missed)}")


if __name__ == "__main__":
    main()
