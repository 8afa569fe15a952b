"""The events of sacctmgr, and the rows of them that do not count."""

import pytest
from replays import availability, refusal, replay

HEADER = "Cluster|NodeName|TimeStart|TimeEnd|State|Reason|User\n"
# Down for 5 of 20 days
FAULTS = (
    "hpc|gpu2|2025-06-01T00:00:00|2025-06-03T00:00:00|DOWN*|Not responding|slurm(7)\n"
    'hpc|gpu5|2025-06-18T00:00:00|2025-06-21T00:00:00|DRAIN|a "fan | #2|root(0)\n'
)
LEFT_OUT = [
    "hpc||2024-02-01T00:00:00|Unknown||Cluster Registered TRES|\n",
    "hpc|gpu1|2025-05-01T00:00:00|2025-08-01T00:00:00|IDLE~|Powered down|slurm(7)\n",
    "".join(f"hpc|io{n}|2025-04-01T00:00:00|2025-09-01T00:00:00|DRAIN|x|root(0)\n" for n in "123"),
]


@pytest.mark.parametrize("rows", LEFT_OUT)
@pytest.mark.parametrize(
    "window", ["", "--start 0 --end 96", "--end 2025-07-11", "--start 2025-05-22"]
)
def test_a_row_that_is_left_out_changes_no_key(rows, window, cli):
    run = replay(cli, HEADER + rows + FAULTS, window)
    assert run.json == replay(cli, HEADER + FAULTS, window).json
    assert "left out" in run.err
    assert "--place" not in run.err


def test_the_window_and_the_origin_are_those_of_the_faults(cli):
    text = HEADER + "".join(LEFT_OUT) + FAULTS
    run = replay(cli, text)
    assert (run.json["availability"], run.json["origin"]) == (0.75, "2025-06-01T00:00:00")
    assert "back to 2024-02-01T00:00:00 and on to 2025-09-01T00:00:00" in run.err
    in_hours = replay(cli, text, "--start 0 --end 96")
    assert in_hours.json["availability"] == 0.5
    assert "--start counts hours from 2025-06-01T00:00:00" in in_hours.err


def test_without_a_fault_the_job_always_has_its_place(cli):
    assert availability(cli, HEADER + LEFT_OUT[1]) == 1


@pytest.mark.parametrize("ending", ["\n", "|\n"])
@pytest.mark.parametrize("columns", [slice(0, None), slice(1, None), slice(1, 5), slice(0, 6)])
def test_the_header_may_be_missing(columns, ending, cli):
    lines = (LEFT_OUT[0] + LEFT_OUT[1] + FAULTS).splitlines()
    text = "".join("|".join(line.split("|")[columns]) + ending for line in lines)
    assert availability(cli, text) == 0.75


def test_a_long_listing_reads_like_a_short_one(cli):
    regular = FAULTS.replace(" | ", " ") * 700
    assert availability(cli, HEADER + regular + HEADER + "# more\n" + regular + FAULTS) == 0.75
    assert "line 1402" in refusal(cli, HEADER + regular + FAULTS.replace("DOWN*", "ODD"))


def test_what_the_bare_command_prints_is_warned_of(cli):
    recent = "hpc|gpu3|2025-06-20T00:00:00|2025-06-21T00:00:00|DOWN|x|root(0)\n"
    still_open = "hpc|gpu4|2025-03-01T00:00:00|Unknown|DRAIN|x|root(0)\n"
    assert "All_Time" in replay(cli, HEADER + LEFT_OUT[0] + still_open + recent).err
    assert "All_Time" not in replay(cli, HEADER + FAULTS).err


def test_a_change_of_the_clocks_is_named(cli):
    row = "hpc|gpu3|2025-10-26T02:40:00|2025-10-26T02:05:00|DOWN|x|root(0)\n"
    message = refusal(cli, HEADER + FAULTS + row)
    assert "line 4" in message
    assert "change of the clocks" in message
    assert "TZ=UTC sacctmgr" in message
    assert "clocks" not in refusal(cli, HEADER + row.replace("T02:05", "T00:05"))


@pytest.mark.parametrize("name", ["gpu03", "GPU3", "gpu3.example.org"])
def test_another_spelling_of_a_node_is_not_left_out(name, cli):
    text = HEADER + FAULTS + FAULTS.replace("gpu2", name)
    assert "but 'gpu3' is" in refusal(cli, text)


def test_one_name_in_two_clusters_is_refused_only_if_it_counts(cli):
    assert "keep the rows of one" in refusal(cli, HEADER + FAULTS + FAULTS.replace("hpc", "lab"))
    strangers = LEFT_OUT[2] + LEFT_OUT[2].replace("hpc", "lab")
    assert availability(cli, HEADER + FAULTS + strangers) == 0.75


def test_columns_by_number_keep_the_rules_for_events(cli):
    for header in (HEADER, ""):
        text = header + "".join(LEFT_OUT) + FAULTS
        assert availability(cli, text, "--history-columns 2,3,4") == 0.75
