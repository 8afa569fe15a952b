"""A replay's lengths of time are exact, and its bounds are the right way round."""

import random
from fractions import Fraction

import pytest

import subrel


@pytest.fixture
def replay(write):
    """Replays faults of the first of two nodes, for a job that needs both."""

    def run(spans, **window):
        rows = "".join(f"0-0;{start};{end}\n" for start, end in spans)
        system = subrel.network("racks:1x2").subnetworks(segment=2)
        return system.replay(write("node;start;end\n" + rows, "faults.csv"), **window)

    return run


@pytest.mark.parametrize(
    "time",
    [
        lambda tenths: f"{tenths / 10}",
        lambda tenths: f"{1_800_000_000 + tenths / 10}",
        lambda tenths: f"1800000000.{tenths:02}0000001",
        lambda tenths: f"{1_800_000_000_000_000_000 + 1001 * tenths}",  # no double holds these
        lambda tenths: f"2025-06-01T00:00:00.{tenths:02}",
    ],
)
def test_shares_of_time_do_not_depend_on_the_origin(time, replay):
    spans = [(time(1), time(4)), (time(7), time(8))]
    if "T" in time(0):  # the origin of dates is the earliest in the file
        spans.append(("2001-01-01T00:00:00", "2001-01-02T00:00:00"))
    past = replay(spans, start=time(0), end=time(10))
    assert (str(past.availability), str(past.node_availability)) == ("0.6", "0.8")
    assert Fraction(past.lower) <= Fraction(3, 5) <= Fraction(past.upper)
    assert past.longest_outage / past.mean_outage == pytest.approx(1.5, rel=1e-15)


def test_lengths_keep_their_digits(replay):
    past = replay([("1800000000,123456789", "1800000000,123556791")], start=0, end=2e9)
    assert str(past.longest_outage) == str(past.mean_outage) == "0.000100002"


def test_a_window_in_hours_on_a_history_of_dates(replay):
    past = replay([("2025-06-01T00:00:00", "2025-06-01T00:06:00")], end="0.4000000000001")
    assert (str(past.end), str(past.longest_outage)) == ("0.4000000000001", "0.1")


def test_times_that_no_double_tells_apart_are_named(replay, caplog):
    replay([(10**18, 10**18 + 1), (10**18 + 5000, 10**18 + 9000)])
    assert "count as one" in caplog.text


def test_open_times_count_as_outages_except_in_the_upper_end(tight_fit, write):
    history = write("node,start,end\nn01,2,5\n", "faults.csv")
    past = tight_fit(2).replay(history, start=0, end=10)
    assert (past.lower, past.availability, past.upper) == pytest.approx((0, 0, 0.7))
    assert (past.method, past.guarantee) == ("bounds", "proven")


def test_overlapping_touching_empty_and_unfinished_faults(cli, write):
    write("node,start,end\n0-0,1,4\n0-0,2,3\n0-1,4,5\n0-1,7,7\n0-0,9,\n", "down.csv")
    replayed = cli(
        "replay racks:1x2 --segment 2 --history down.csv --start 0 --end 10 --format json"
    ).json
    keys = (
        "availability",
        "outages",
        "mean_outage",
        "longest_outage",
        "node_availability",
        "independent",
    )
    assert [replayed[key] for key in keys] == [0.5, 2, 2.5, 4, 0.75, 0.5625]


def test_names_that_are_no_nodes_need_a_random_place(cli, write):
    write("node,start,end\nalpha,2026-01-01,2026-01-02\nbeta,2026-01-03,2026-01-05\n", "down.csv")
    words = "replay racks:2x2 --segment 2 --at-least 2 --history down.csv"
    assert "--place random" in cli(words).err
    replayed = cli(f"{words} --place random --seed 1 --plot past.png --format json").json
    assert (replayed["availability"], replayed["longest_outage"], replayed["unit"]) == (
        0.25,
        48,
        "hours",
    )


@pytest.mark.parametrize("seed", range(12))
def test_the_means_of_nodes_against_a_count_hour_by_hour(seed, write):
    rng = random.Random(seed)
    nodes = ["0-0", "0-1", "0-2", "1-0", "1-1", "1-2"]
    faults = [(rng.choice(nodes[:5]), *sorted(rng.choices(range(16), k=2))) for _ in range(9)]
    time = "2026-03-01T{:02}:00".format if seed % 2 else str
    rows = "".join(f"{node},{time(start)},{time(end)}\n" for node, start, end in faults)
    history = write("node,start,end\n" + rows, "faults.csv")
    system = subrel.network("racks:2x3").subnetworks(segment=2)
    place = "random" if seed % 3 == 0 else "names"
    past = system.replay(history, start=time(3), end=time(13), place=place, seed=seed)

    down = {(node, hour) for node, start, end in faults for hour in range(start, end)}
    marks = " ".join(
        "".join("x" if (node, hour) in down else " " for hour in range(3, 13)) for node in nodes
    )
    count = len(marks.split())
    assert past.node_faults == count
    assert past.node_mttr == marks.count("x") / count
    assert past.node_mtbf == (60 - marks.count("x")) / count
    availability = past.node_mtbf / (past.node_mtbf + past.node_mttr)
    assert availability == pytest.approx(past.node_availability, rel=1e-15)


@pytest.mark.parametrize("spans", [[(20, 30)], [(-5, 0), (10, 12)], [(4, 4)]])
def test_without_a_fault_in_the_window_nodes_have_no_means(spans, replay, caplog):
    past = replay(spans, start=0, end=10)
    assert (past.node_faults, past.node_mtbf, past.node_mttr) == (0, None, None)
    assert ("end as they start (1 in the window)" in caplog.text) == (spans == [(4, 4)])


def test_the_means_of_nodes_feed_the_model(cli, write):
    write(
        "node,start,end\n0-0,2026-01-01,2026-01-02\n0-1,2026-01-01T05:00,2026-01-09\n", "down.csv"
    )
    job = "racks:2x3 --segment 3 --format json"
    past = cli(f"replay {job} --history down.csv").json
    model = cli(f"reliability {job} --mtbf {past['node_mtbf']}h --mttr {past['node_mttr']}h").json
    (steady,) = model["results"]
    assert float(steady["p"]) == pytest.approx(float(past["node_availability"]), rel=1e-15)
    assert float(steady["reliability"]) == pytest.approx(float(past["independent"]), rel=1e-15)
