"""Any text gives a result or a clean error."""

from fractions import Fraction

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import subrel
from subrel.engines.symbolic import notation
from subrel.model.numbers import numbers
from subrel.networks.spec import family_names
from subrel.numeric.real import Real


def soup(*pieces, size=14):
    """Text made of likely pieces, with the odd arbitrary character."""
    piece = st.one_of(*[st.sampled_from(pieces)] * 6, st.characters())
    return st.lists(piece, max_size=size).map("".join)


def clean(work):
    try:
        work()
    except subrel.SubrelError as error:
        assert str(error).isprintable()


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
many = settings(max_examples=600, suppress_health_check=list(HealthCheck))


@many
@given(
    st.sampled_from([*family_names(), "mesh", "torus", "sets", ""]),
    soup(*"0123456789,x=nk- ", size=7),
)
def test_specs(name, sizes):
    clean(lambda: subrel.network(f"{name}:{sizes}").node_count)


@many
@given(soup(*"0123456789", *".,:e-+%/ ", "nan", "inf"))
def test_numbers(text):
    clean(lambda: numbers(text, "-p"))
    clean(lambda: numbers(text, "--fault-count", whole=True))


@many
@given(soup(*"0129nkp+-*/^!(),", "C(", "A(", "sum(i,", "i", " ", size=20))
def test_formulas(text):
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


@given(st.fractions(-10, 10), st.integers(-6000, 6000), st.integers(1, 20))
def test_printed_ends_round_outward(scale, shift, digits):
    true = scale * Fraction(2) ** shift
    low, near, high = (Fraction(Real(scale, shift, side).text(digits)) for side in (-1, 0, 1))
    assert low <= true <= high
    assert abs(near - true) <= abs(true) * Fraction(501, 10 ** (digits + 2))
    assert float(Real(scale, shift, -1)) <= true <= float(Real(scale, shift, 1))


def test_numbers_are_exact_decimals():
    assert numbers("0.1, 99.9%, 1/3, 1e-30", "-p") == [
        Fraction(1, 10), Fraction(999, 1000), Fraction(1, 3), Fraction(1, 10**30),
    ]  # fmt: skip
    assert numbers("2:4,10:0:3", "--fault-count", whole=True) == [2, 3, 4, 10, 5, 0]
