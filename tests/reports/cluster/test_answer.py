import pytest
from report_files import read

ONE_NODE = "racks:1x1 --segment 1"


def test_the_first_screen_answers_the_manager(report):
    screen = report(
        "racks:32x18 --segment 16 --job-nodes 448 --mtbf 8mo --mttr 3d --domain-mtbf 4y "
        "--target 99.9%"
    )
    for words in (
        "The job is without a place for 2.4 s a year (exact)",
        "meets the target of 99.9%, which allows 8.76 hours a year",
        "One spare would do, at 3.5 hours a year (exact)",
        "576 nodes, in 32 racks of 18",
        "448 working nodes: 28 segments of 16, each in one rack",
        "Each node fails every 8 months",
        "Each rack fails as a whole every 4 years",
        "A repair takes 3 days",
    ):
        assert words in screen
    assert [row["elements"] for row in read("importance")] == ["all 32 racks", "all 576 nodes"]


@pytest.mark.parametrize(
    ("faults", "words"),
    [
        ("--mtbf 99h --mttr 1h", "for 88 hours a year (exact). No target was set."),
        ("--mtbf 19y --mttr 1y", "one outage in 20 years, of 365 days (exact)"),
        ("--rate 1 --repair-rate 99", "without a place for 1% of the time (exact)"),
        ("--mtbf 1y --time 1y", "The chance that the job is without a place is 0.6321 (exact)"),
        ("--target 0.9", "This rests on a default"),
        ("--mtbf 1y", "The time is only a default"),
        # To two digits, both times would be 8.8 hours.
        (
            "--mtbf 998h --mttr 1h --target 0.999",
            "8.769 hours a year (exact). That misses the target of 99.9%, which allows 8.76 hours",
        ),
    ],
)
def test_the_risk_has_the_form_that_the_options_allow(faults, words, report):
    assert words in report(f"{ONE_NODE} {faults}")


def test_a_sample_whose_interval_holds_the_target_leaves_the_verdict_open(report, sampled):
    # The three nodes are all up for 0.9^3 = 72.9% of the time.
    screen = report("racks:1x3 --segment 3 --mtbf 9d --mttr 1d --target 72.9%")
    assert "(sampled, with 95% confidence" in screen
    assert "which allows 98.9 days a year, is open" in screen
    assert "Whether fewer would do is open" in screen
    assert "(exact)" not in screen
    assert read("spares")[0]["meets 72.9%"] == "open"
