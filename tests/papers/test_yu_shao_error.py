from fractions import Fraction
from itertools import product

import oracle
import pytest
from scipy.stats import binom

from subrel import pages
from subrel.papers import yu_shao_error
from subrel.papers.section import PaperSection


@pytest.fixture(scope="module")
def blocks(tmp_path_factory):
    section = PaperSection("yu-shao", tmp_path_factory.mktemp("report"), seed=1)
    yu_shao_error.build(section)
    return [block for part in section.parts for block in part.blocks]


def rows_of(blocks, name):
    tables = {block.name: block for block in blocks if isinstance(block, pages.DataTable)}
    return tables[f"yu-shao-{name}"].rows


@pytest.mark.parametrize("distance", [Fraction(1, 15), Fraction(2, 15), Fraction(1, 3), 1])
def test_the_chance_is_that_of_all_runs_listed(distance):
    reliability = Fraction(2, 3)  # 3 successes of 5 are exactly 1/15 away, which is not within it
    expected = sum(
        reliability ** sum(run) * (1 - reliability) ** (5 - sum(run))
        for run in product((0, 1), repeat=5)
        if abs(Fraction(sum(run), 5) - reliability) < distance
    )
    assert yu_shao_error.chance_within(reliability, 5, distance) == expected


def test_the_chances_match_brute_force_and_scipy(blocks):
    rows = rows_of(blocks, "error-chances")
    assert len(rows) == 18
    for row in rows:
        reliability = float(
            oracle.reliability(oracle.sets_of("arrangement:3,2"), Fraction(row["p"]))
        )
        trials = row["trials"]
        for column, distance in (("1% of R", reliability / 100), ("0.01", 0.01)):
            near = [s for s in range(trials + 1) if abs(s / trials - reliability) < distance]
            chance = row[f"chance of an error under {column}"]
            assert chance.value == pytest.approx(binom.pmf(near, trials, reliability).sum())
            assert chance.text != "100.0%"


def test_table_2_holds_relative_errors_at_the_p_of_table_3(blocks):
    rows = rows_of(blocks, "table-2-published")
    runs = ["99 of 100 ", "497 of 500 ", "993 of 1000 "]
    for run, row in zip(runs, rows, strict=True):
        assert run in row["item"]
        assert row["verdict"] == "agrees"


def test_the_claim_holds_for_the_printed_runs_alone(blocks):
    printed, new = rows_of(blocks, "error-claim")
    assert (printed["verdict"], new["verdict"]) == ("agrees", "differs")
    assert "0.76%" in printed["computed"]  # Table 4 has 0.842 where R is 0.848448
    text = " ".join(str(block.text) for block in blocks if isinstance(block, pages.Paragraph))
    assert "true of the runs that the paper prints, and false of the algorithm" in text
    assert "at p = 0.8, 0.85, 0.9, and at no other" in text
