import re
from collections import Counter
from itertools import product
from pathlib import Path

import pytest
from report_files import commands, read, text_of_page

JOB = "racks:3x3 --segment 2 --at-least 2"


def fits(racks, nodes):
    return (
        sum(up and sum(nodes[3 * rack : 3 * rack + 3]) >= 2 for rack, up in enumerate(racks)) >= 2
    )


@pytest.mark.parametrize(
    "faults",
    [
        "-p 0.8 --domain-p 0.9",
        "--mtbf 4d --mttr 1d --domain-mtbf 9h --domain-mttr 1h",
        "--mtbf 4d --mttr 1d --domain-p 0.9",
        "-p 0.8 --domain-rate 1 --repair-rate 9",
    ],
)
def test_the_shares_are_those_of_all_states_without_a_place(faults, report):
    chances = Counter()
    for racks, nodes in product(product((0, 1), repeat=3), product((0, 1), repeat=9)):
        if fits(racks, nodes):
            continue
        if not fits(racks, [1] * 9):
            cause = "whole racks alone"
        else:
            cause = "only both together" if fits([1] * 3, nodes) else "nodes alone"
        of_racks = 0.9 ** sum(racks) * 0.1 ** racks.count(0)
        chances[cause] += of_racks * 0.8 ** sum(nodes) * 0.2 ** nodes.count(0)

    report(f"{JOB} {faults}")
    shares = {row["cause"]: float(row["share of the risk"]) for row in read("causes")}
    assert shares == pytest.approx({cause: chances[cause] / chances.total() for cause in chances})
    shown = re.findall(r"(?:alone|together)</td><td[^>]*>([\d.]+)%", text_of_page())
    assert sum(map(float, shown)) == pytest.approx(100, abs=1e-9)


def test_the_command_below_each_kind_s_own_risk_repeats_it(report, cli):
    report(f"{JOB} --mtbf 4d --mttr 1d --domain-mtbf 9h --domain-mttr 1h")
    stated = re.findall(
        r"failed, the risk would be (\d+) days a year(.*?</pre>)", text_of_page(), re.S
    )
    assert len(stated) == 2
    for days, below in stated:
        ((_, *line),) = commands(below)
        (result,) = cli(*line, "--format", "json").json["results"]
        assert round(result["downtime_per_year"] / 24) == int(days)


def test_samples_give_no_shares(report, sampled):
    report(f"{JOB} -p 0.8 --domain-p 0.9")
    assert not Path("study/causes.csv").exists()
    assert "If only nodes failed, the risk would be a chance of about" in text_of_page()
