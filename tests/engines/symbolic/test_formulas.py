import math
import shutil
import subprocess
from collections import Counter
from itertools import combinations

import cases
import oracle
import pytest
import sympy

import subrel
from subrel.engines.symbolic import notation, sums, typesetting
from subrel.networks.spec import family_names, parse_spec

CASES = [
    ("nk-star:5,4", 1, 6),
    ("nk-star:5,4", 2, 4),
    ("nk-star:6,5", 2, 2),
    ("arrangement:5,4", 3, 3),
    ("arrangement:5,4", 1, 5),
    ("arrangement:4,3", 2, 4),
    ("star:5", 2, 3),
    ("godan:6", 1, 4),
    ("nk-bubble-sort:5,3", 2, 3),
    ("hypercube:5", 2, 4),
    ("hypercube:5", 3, 3),
    ("kary-cube:3,3", 2, 4),
    ("balanced-hypercube:5", 1, 4),
    ("balanced-hypercube:5", 2, 2),
    ("bubble-sort:5", 2, 3),
    ("split-star:5", 2, 3),
    ("alternating-group:5", 1, 5),
    ("complete-transposition:4", 2, 3),
    ("pancake:5", 2, 3),
    ("burnt-pancake:4", 2, 3),
    ("hamming:4,3", 2, 3),
]


def masks(spec, m):
    network = subrel.network(spec)
    bit = {node: 1 << index for index, node in enumerate(network.nodes)}
    return [sum(map(bit.get, nodes)) for nodes in network.subnetworks(m).members().values()]


def plain_sum(sets, order, start=0, union=0):
    """S_order by trying every set of subnetworks."""
    if order == 1:
        return Counter((union | members).bit_count() for members in sets[start:])
    total = Counter()
    for index in range(start, len(sets)):
        total.update(plain_sum(sets, order - 1, index + 1, union | sets[index]))
    return total


def test_every_family_is_covered_here():
    assert {spec.split(":")[0] for spec, *_ in CASES} == set(family_names())


@pytest.mark.parametrize(("spec", "m", "order"), CASES)
def test_closed_forms_against_plain_enumeration(spec, m, order):
    family, sizes = spec.split(":")[0], parse_spec(spec).values
    formula, expected = subrel.formula(family, m, order), plain_sum(masks(spec, m), order)
    assert dict(formula.at(bound=False, **sizes)) == expected
    assert sum(kind["count"] for kind in formula.types(**sizes)) == expected.total()
    case = cases.alike(subrel.network(spec).subnetworks(m))
    for plan in sums.plans(case, order):
        assert {e: c for (e, _), c in plan.run()[-1].terms.items()} == expected, plan.name


@pytest.mark.parametrize(
    ("spec", "m", "order"), [("nk-star:9,8", 2, 4), ("arrangement:10,9", 3, 3)]
)
def test_sizes_at_which_every_shape_occurs(spec, m, order):
    """Too large to enumerate, but each sum must count every set once."""
    system = subrel.network(spec).subnetworks(m)
    terms = subrel.formula(spec.split(":")[0], m, order).at(bound=False, **parse_spec(spec).values)
    assert sum(count for _, count in terms) == math.comb(system.count, order)


@pytest.mark.parametrize(
    ("n", "m", "order"), [(2, 1, 4), (3, 1, 5), (3, 2, 3), (4, 2, 3), (4, 3, 2)]
)
def test_the_checksum_at_small_sizes(n, m, order):
    spec = f"balanced-hypercube:{n}"
    plan = next(sums.plans(cases.alike(subrel.network(spec).subnetworks(m)), order))
    assert plan.name in ("shapes", "pairs of groups")
    assert {e: c for (e, _), c in plan.run()[-1].terms.items()} == plain_sum(masks(spec, m), order)


@pytest.mark.parametrize("seed", range(30))
def test_cut_series_of_listed_systems(seed, listed):
    sets = oracle.random_sets(seed)
    system = listed(sets)
    for order in range(1, len(sets) + 2):
        assert system.polynomial(order).terms == oracle.cut_series(sets, order)
    for order in range(2, len(sets) + 1):
        for plan in sums.plans(cases.alike(system), order):
            found = [{e: c for (e, _), c in each.terms.items()} for each in plan.run()]
            assert found == oracle.sums(sets, order), plan.name


def test_cut_series_with_a_class_for_each_node():
    network, sets = subrel.network("hypercube:6"), oracle.sets_of("hypercube:6")
    table = {node: 0.9 + i / 1000 for i, node in enumerate(network.nodes)}
    found = network.subnetworks().reliability(node_p=table, method="bonferroni", order=3)
    s1, s2, s3 = (
        sum(math.prod(map(table.get, frozenset().union(*c))) for c in combinations(sets, r))
        for r in (1, 2, 3)
    )
    assert (found.raw_lower, found.raw_upper) == pytest.approx((s1 - s2, s1 - s2 + s3))


@pytest.mark.parametrize("family", family_names())
@pytest.mark.parametrize(("m", "order"), [(1, 3), (2, 2)])
def test_text_and_sympy_say_the_same(family, m, order):
    formula = subrel.formula(family, m, order)
    start = ",".join(f"{name}={value}" for name, value in formula.least.items())
    written = formula.to_dict()
    for kind in ("sum", "bound"):
        result = subrel.check(family, written[f"{kind}s"][-1]["text"], m, order, start=start)
        assert (result.holds, result.claim, result.guarantee) == (True, kind, "exact")
    sizes = {name: {"n": 8, "k": 6}[name] for name in formula.least}
    tree = notation.parse(written["bounds"][-1]["text"], "pnk")
    for size in sizes, formula.least:
        assert notation.Evaluator().value(tree, size) == {(e, 0): c for e, c in formula.at(**size)}
    expression = sympy.expand_func(formula.bound().subs(sizes))
    assert expression == sum(c * sympy.Symbol("p") ** e for e, c in formula.at(**sizes))


def test_kung_s_nine_types():
    formula = subrel.formula("nk-star", order=4)
    counts = sorted(kind["count"] for kind in formula.types(n=8, k=6))
    assert counts == [280, 390, 5040, 5040, 6720, 8400, 10080, 20160, 35280]
    assert sum(kind["count"] for kind in formula.types(n=9, k=7)) == 316251


def test_the_range_of_the_balanced_hypercube_is_sharp():
    formula = subrel.formula("balanced-hypercube", order=3)
    assert formula.least == {"n": 4}
    result = subrel.check(
        "balanced-hypercube", formula.to_dict()["bounds"][2]["text"], 1, 3, start="n=3"
    )
    assert (result.counterexample, result.sizes_failing) == ({"n": 3}, 1)
    assert [tuple(d.values()) for d in result.differences] == [
        (36, 0, 32),
        (37, 64, 0),
        (38, 0, 32),
    ]
    with pytest.raises(subrel.InputError, match="n >= 4"):
        formula.at(n=3)


def test_check_from_the_command(cli, write):
    kung, li = "(k-1) C(n,4) + n C(k-1,4)", "C(k-1,4) (4 C(n,4) + n)"
    assert cli("check nk-star --order 4 --type 4.1 --formula", kung).code == 0
    result = cli("check nk-star --order 4 --type 4.1 --format json --formula", f"@{write(li)}")
    assert (result.code, result.json["counterexample"]) == (1, {"n": 4, "k": 2})
    assert cli("check nk-star --order 4 --formula", "C(n(k-1), 4)").code == 0


@pytest.mark.parametrize(
    "text",
    [
        "__import__('os').system('true')",
        "p^p",
        "1/(1+p)",
        "n/2 k",
        "(" * 500 + "n" + ")" * 500,
        "9^9^9^9",
        "(n^9)!",
        "sum(i,0,10^12,i)",
        "(1+p)^(10^9)",
        "n+" * 200_000,
        "1.5",
        "p²",
        "",
        "n!!",
    ],
)
def test_hostile_or_unclear_formulas_are_refused(text):
    with pytest.raises(subrel.SubrelError, match="formula"):
        subrel.check("nk-star", text)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("n - (k - 1)", "n - (k-1)"),
        ("-n^2 (-1)^k", r"-n^{2}\,(-1)^{k}"),
        ("(n k)^2 (n k)! (n^2)^3", r"(n\,k)^{2}\,(n\,k)!\,\Bigl[n^{2}\Bigr]^{3}"),
        ("2*3^n (1/2)", r"2\cdot 3^{n}\,\frac{1}{2}"),
        ("2 (1/2)", r"2\cdot \frac{1}{2}"),
        ("(n+1)/k*(n+2)", r"\frac{n+1}{k}\,(n+2)"),
        ("k (n+1)/2", r"\frac{k\,(n+1)}{2}"),
        ("sum(i,0,n,i+1) k", r"\Bigl[\sum_{i=0}^{n} (i+1)\Bigr]\,k"),
        ("(2 sum(i,0,n,i)) k/2", r"\frac{\Bigl[2\,\sum_{i=0}^{n} i\Bigr]\,k}{2}"),
    ],
)
def test_typesetting_keeps_the_meaning(text, expected):
    assert typesetting.latex(text, "nk").replace(" ", "") == expected.replace(" ", "")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize("family", ["nk-star", "balanced-hypercube", "kary-cube", "nk-bubble-sort"])
def test_latex_compiles(family, write):
    path = write(subrel.formula(family, 2, 3, links=family != "kary-cube").latex(), "formula.tex")
    run = subprocess.run(
        ["pdflatex", "-halt-on-error", path.name], cwd=path.parent, capture_output=True
    )
    assert run.returncode == 0
    assert b"Overfull" not in run.stdout
