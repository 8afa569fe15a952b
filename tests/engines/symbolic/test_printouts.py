"""What `formula` and `polynomial` print passes `check`, and fails it once a number is changed."""

import random
import re

import pytest

import subrel

PRINTED = [
    ("nk-star", 1, 2, False),
    ("balanced-hypercube", 1, 3, False),  # its closed forms leave out the smallest networks
    ("kary-cube", 1, 2, True),  # and so do these, with links
    ("nk-bubble-sort", 2, 2, False),
    ("nk-star:n,4", 2, 2, False),
    ("arrangement:5,k", 1, 2, True),
    ("kary-cube:k,2", 1, 3, False),
    ("arrangement:3,2", 1, 4, True),
    ("hypercube:2", 1, 5, False),  # it has only four subnetworks
]


def assert_reads_back(spec, m, order, links):
    formula = subrel.formula(spec, m, order, links=links)
    orders = range(1, order + 1)
    latex = formula.latex()
    for printout in (latex, str(formula)):
        verdict = subrel.check(spec, printout, m)
        assert (verdict.holds, verdict.guarantee) == (True, "exact")
        assert len(verdict.parts) == 2 * order + sum(len(formula.types(r)) for r in orders)

    equations = re.findall(r"^\$.*?\$$", latex, re.MULTILINE | re.DOTALL)
    verdicts = [subrel.check(spec, equation, m) for equation in equations]
    assert [(v.holds, v.guarantee, v.claim, v.order) for v in verdicts] == [
        (True, "exact", claim, r) for r in orders for claim in ("sum", "inequality")
    ]
    counts = re.findall(rf"Type ({order}\.\d+)\}} \(.*?\): (\$.*?\$) sets", latex)
    assert len(counts) == len(formula.types())
    for name, count in counts[:3]:
        assert subrel.check(spec, count, m, type=name).holds


@pytest.mark.parametrize(("spec", "m", "order", "links"), PRINTED)
def test_what_formula_prints_reads_back(spec, m, order, links):
    assert_reads_back(spec, m, order, links)


@pytest.mark.parametrize("spec", ["hypercube", "arrangement:5,4"])
def test_no_number_of_a_sum_or_a_type_goes_unread(spec):
    latex = subrel.formula(spec, links=True).latex()
    places = [
        formula.start(1) + digit.start()
        for formula in re.finditer(r"(?:\} = |: \$|with \$|nodes and \$)([^$]*)", latex)
        for digit in re.finditer("[2-8]", formula[1])
    ]
    for place in random.Random(1).sample(places, 6):
        changed = latex[:place] + str(int(latex[place]) + 1) + latex[place + 1 :]
        try:
            verdict = subrel.check(spec, changed)
        except subrel.InputError as error:
            assert "fraction" in str(error)  # such as 2^(n-3) at n = 2
            continue
        assert [part["holds"] for part in verdict.parts].count(False) == 1


def test_a_printout_for_another_m_is_refused():
    with pytest.raises(subrel.InputError, match="claimed for 'm=2', but is asked about m = 1"):
        subrel.check("star", subrel.formula("star", m=2).latex())


@pytest.mark.parametrize(
    ("system", "options"),
    [
        ("arrangement:4,2", ""),
        ("star:3", "--links -p 0.9,1e-5"),
        ("nk-star:12,7 -m 2", "--order 3"),
        ("hypercube:4", "--order 2 --links"),
        ("arrangement:4,3", "--order 10"),
        ("mesh:3x3 --block 2x2", ""),
    ],
)
def test_what_polynomial_prints_reads_back(system, options, cli):
    printed = cli(f"polynomial {system} {options}").out
    assert "^1*" not in printed
    assert cli(f"check {system} --formula", printed).code == 0
    assert cli(f"check {system} --formula", printed.replace(" - ", " + ", 1)).code == 1


def test_the_sums_for_sympy_read_back(cli):
    printed = cli("formula nk-star:n,4 --order 3 --links --format sympy").out
    assert "Of these 3 formulas, none failed" in cli("check nk-star:n,4 --formula", printed).out
