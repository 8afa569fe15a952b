"""Any text gives a result or a clean error."""

import pytest
from arbitrary_text import clean, many, soup
from hypothesis import given
from hypothesis import strategies as st

import subrel
from subrel.engines.symbolic import notation
from subrel.networks.spec import family_names

STAR = subrel.network("nk-star:5,3").subnetworks()
GRID = subrel.network("mesh:3x3").subnetworks(block="2x2")
CELLS = [
    "214",
    "143",
    "1",
    "2",
    "0",
    "0.5",
    "a",
    "node",
    "p",
    "source",
    "target",
    "x",
    "y",
    "-",
    "--",
]
MARKS = [*",;\t \"'{}[]()#=%:/", "\n", "\n", "\n", "\r", "，", "∅", "sep="]
MARKUP = [
    "<graphml>",
    "</graphml>",
    "<graph>",
    "</graph>",
    '<node id="1"/>',
    "<node/>",
    "<edge/>",
    '<edge source="1" target="1"/>',
    "graph [",
    "node [",
    "edge [",
    "]",
    " id 1 ",
    " label ",
    " source 1 target 1 ",
    '{"nodes":',
    '"links":',
    "[",
    "{",
    "}",
    "1",
    ",",
    "null",
    '"id":',
    "A_",
    "~",
]


@many
@given(
    st.sampled_from([*family_names(), "mesh", "torus", "sets", ""]),
    soup(*"0123456789,x=nk- ", size=7),
)
def test_specs(name, sizes):
    clean(lambda: subrel.network(f"{name}:{sizes}").node_count)


@many
@given(soup(*"0129nkp+-*/^!(),", "C(", "A(", "sum(i,", "i", " ", size=20))
def test_any_text_gives_a_value_or_a_clean_error(text):
    clean(lambda: notation.Evaluator().value(notation.parse(text, "pnk"), {"n": 5, "k": 3}))


@many
@given(
    content=st.one_of(
        soup(*CELLS, *MARKS, size=30), soup(*CELLS, *",,\n\n ", size=30), st.binary(max_size=40)
    )
)
def test_tables(content, write):
    path = write(content.encode("utf-8", "surrogatepass") if isinstance(content, str) else content)
    clean(lambda: subrel.network(path))
    clean(lambda: subrel.network(f"sets:{path}"))
    for system in (STAR, GRID):
        clean(lambda system=system: system.search(path))
        clean(lambda system=system: system.search(link_faults=path))
        clean(lambda system=system: system.expected_intact(0.9, node_p=path))
    if isinstance(content, str):
        clean(lambda: STAR.search(content))


@many
@given(content=soup(*MARKUP, size=16), ending=st.sampled_from(["graphml", "gml", "json", "g6"]))
def test_graph_files(content, ending, write):
    clean(lambda: subrel.network(write(content.encode("utf-8", "surrogatepass"), f"g.{ending}")))


@pytest.mark.parametrize("mark", [*"\"'{[(“ ,-=", "a ", "{a:", "1-", '" ', "[\n"])
def test_long_runs_of_one_mark_end(mark, write):
    """A pattern that backtracks would hang here."""
    path = write("214 " + mark * 100_000 + "x\n")
    clean(lambda: subrel.network(path))
    with pytest.raises(subrel.InputError, match=r"line [12]"):
        STAR.search(path)
