"""Values from a separate program, from the papers and from the OEIS."""

from fractions import Fraction

import pytest
from oracle import encloses

import subrel

# network, m, links, subnetworks, the polynomial's signature, MTTF at rate 1
POLYNOMIALS = [
    ("arrangement:3,2", 1, 6, 6, (5, 999999656), 1.1166666666666667),
    ("arrangement:4,2", 1, 24, 8, (9, 999860984), 0.8528138528138528),
    ("arrangement:5,4", 1, 240, 20, (48, 303092663), 0.13957757049153893),
    ("nk-star:5,3", 1, 120, 10, (14, 382117758), 0.2332718136123709),
    ("nk-star:5,4", 1, 240, 15, (31, 650385847), 0.1299362798011312),
    ("nk-star:4,3", 2, 36, 12, (12, 280523748), 1.551605339105339),
    ("nk-bubble-sort:5,3", 1, 120, 5, (5, 57259479), 0.19027777777777777),
    ("star:4", 1, 36, 12, (14, 990756194), 0.4752715621675105),
    ("godan:5", 1, 300, 10, (14, 107842160), 0.11663590680618545),
    ("balanced-hypercube:3", 1, 192, 12, (17, 274102297), 0.18051473039410787),
    ("hypercube:4", 1, 32, 8, (5, 953817128), 0.28154761904761905),
    ("hypercube:4", 2, 32, 24, (12, 963809288), 0.8169788544788544),
    ("kary-cube:3,3", 1, 81, 9, (10, 768669079), 0.28431757114823475),
    ("bubble-sort:5", 1, 240, 10, (14, 107842160), 0.11663590680618545),
    ("split-star:4", 1, 60, 8, (9, 945737652), 0.4264069264069264),
    ("alternating-group:5", 1, 180, 15, (31, 611407675), 0.2598725596022624),
    ("complete-transposition:4", 1, 72, 16, (15, 66111598), 0.5099371803470606),
]
WITH_LINKS = [
    ("nk-bubble-sort:5,3", (5, 955141552)),
    ("nk-star:5,3", (26, 722603118)),
    ("hypercube:3", (7, 944599554)),
    ("balanced-hypercube:3", (44, 616124798)),
]
# network, terms, p and 1 - R, p and R, MTTF at rate 1
LARGE = [
    (
        "nk-star:6,5",
        127,
        "0.9999",
        5.578890943301466e-17,
        "0.9",
        7.747739432038985e-05,
        0.029729178640048964,
    ),
    (
        "nk-star:7,5",
        286,
        "0.9999",
        3.8409835156010997e-16,
        "0.9",
        9.428908678491138e-16,
        0.010403168257329964,
    ),
    (
        "nk-star:7,6",
        677,
        "0.9995",
        3.4233365106361074e-08,
        "0.998",
        0.9950394613135358,
        0.005472276857918266,
    ),
    (
        "nk-star:8,6",
        1801,
        "0.9995",
        0.0007031591184131989,
        "0.998",
        0.2113557546710081,
        0.0016247278753097488,
    ),
    (
        "nk-star:9,7",
        13767,
        "0.9999",
        0.009515451743474658,
        "0.9998",
        0.5519304613443236,
        0.00021792848177608533,
    ),
]


def signature(terms):
    """The number of terms, and the value at p = 3 and r = 5 modulo a prime."""
    value = sum(c * 3**e * 5 ** sum(links) for e, *links, c in terms)
    return len(terms), value % (10**9 + 7)


@pytest.mark.parametrize(("spec", "m", "links", "count", "expected", "mttf"), POLYNOMIALS)
def test_polynomials(spec, m, links, count, expected, mttf):
    network = subrel.network(spec)
    system = network.subnetworks(m)
    assert (network.link_count, system.count) == (links, count)
    assert signature(system.polynomial().terms) == expected
    assert system.mttf(1).mttf == pytest.approx(mttf, rel=1e-14)


@pytest.mark.parametrize(("spec", "expected"), WITH_LINKS)
def test_polynomials_with_links(spec, expected):
    assert signature(subrel.network(spec).subnetworks().polynomial(links=True).terms) == expected


@pytest.mark.parametrize(("spec", "terms", "high", "fails", "low", "works", "mttf"), LARGE)
def test_large_boards(spec, terms, high, fails, low, works, mttf):
    system = subrel.network(spec).subnetworks()
    assert len(system.polynomial().terms) == terms
    assert system.reliability(high).unreliability == pytest.approx(fails, rel=1e-14, abs=0)
    assert system.reliability(low).reliability == pytest.approx(works, rel=1e-14, abs=0)
    assert system.mttf(1).mttf == pytest.approx(mttf, rel=1e-14)


A131288 = [7, 193, 63775, 4294321153, 18446744022173838463]
A027624 = [7, 35, 743, 254475]
A139810 = [15, 417, 42176, 15701273, 21418970801, 107224417436160]


@pytest.mark.parametrize(
    ("spec", "shape", "count"),
    [(f"hypercube:{n}", {"m": 1}, count) for n, count in enumerate(A131288, 2)]
    + [(f"hypercube:{n}", {"m": n - 1}, count) for n, count in enumerate(A027624, 2)]
    + [(f"mesh:{n}x{n}", {"block": "2x2"}, count) for n, count in enumerate(A139810, 2)],
)
def test_fault_sets_that_leave_nothing(spec, shape, count):
    network = subrel.network(spec)
    system, true = network.subnetworks(**shape), 1 - Fraction(count, 2**network.node_count)
    assert sum(Fraction(c, 2**e) for e, c in system.polynomial().terms) == true
    assert encloses(system.reliability(0.5, method="exact"), true)


@pytest.mark.parametrize(
    ("spec", "m", "count"),
    [
        ("nk-star:5,4", 1, 20),
        ("nk-star:5,4", 2, 120),
        ("nk-bubble-sort:5,4", 1, 10),
        ("balanced-hypercube:2", 1, 40),
        ("balanced-hypercube:3", 1, 12),
        ("godan:5", 1, 10),
        ("kary-cube:4,3", 1, 60),
        ("kary-cube:6,2", 1, 84),
        ("bubble-sort:5", 2, 180),
    ],
)
def test_all_copies(spec, m, count):
    assert subrel.network(spec).subnetworks(m, copies="all").count == count


def test_abilene_has_36_paths_of_five_nodes(write):
    links = "0 1,0 2,1 10,2 9,3 4,3 6,4 5,4 6,5 8,6 7,7 8,7 10,8 9,9 10"
    system = subrel.network(write(links.replace(",", "\n"))).subnetworks(pattern="mesh:5")
    assert system.count == 36
    assert system.reliability(0.7).reliability.text() == "0.7265733328"


def test_kung_s_two_values():
    small = subrel.network("nk-star:6,5").subnetworks().reliability(rate=0.001321, time=26)
    large = subrel.network("nk-star:10,9").subnetworks().reliability(rate=1.299e-7, time=113)
    assert small.reliability.text(5) == "0.29056"
    assert 0.294 < large.lower < large.upper < 0.297
