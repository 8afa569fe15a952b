"""Which columns of a history hold the node and the times."""

import json

import pytest
from replays import availability, offered, refusal, replay

import subrel

# Down for 5 of 20 days
ROWS = [
    ["east", "gpu2", "2025-06-01 06:00", "2025-06-03 06:00"],
    ["east", "gpu5", "2025-06-18 06:00", "2025-06-21 06:00"],
]
HEADER = ["Wing", "Box", "Went away", "Came back"]


def joined(rows, gap=","):
    return "".join(gap.join(row) + "\n" for row in rows)


def aligned(rows):
    return joined([[cell.ljust(18) for cell in row] for row in rows], " ")


def as_records(header, rows):
    return json.dumps([dict(zip(header, row, strict=True)) for row in rows])


HEADED = [
    joined([HEADER, *ROWS]),
    joined([["Outages in June"], HEADER, *ROWS], ";"),
    "# " + joined([HEADER, *ROWS], "\t"),
    joined([HEADER, *ROWS], "|"),
    aligned([["WING", "BOX", "AWAY", "BACK"], *ROWS]),
    as_records(HEADER, ROWS),
]


@pytest.mark.parametrize("text", [*HEADED, joined(ROWS), joined([["June"], *ROWS], "|")])
def test_columns_by_number(text, cli):
    assert availability(cli, text, "--history-columns 2,3,4") == 0.75


@pytest.mark.parametrize("text", HEADED)
def test_columns_by_header(text, cli):
    names = "box,away,back" if "AWAY" in text else "Box,Went away,Came back"
    assert availability(cli, text, f"--history-columns '{names}'") == 0.75


def test_columns_from_python(write):
    system = subrel.network("racks:1x2").subnetworks(segment=2)
    path = write('unit,"from, in h",back\n0-0,0,1\n0-1,3,4\n')
    assert system.replay(path, history_columns=["unit", "from, in h", "back"]).availability == 0.5
    assert system.replay(path, history_columns=(1, 2, 3)).availability == 0.5


def test_a_mistyped_first_row_is_no_header(cli):
    text = joined([["east", "gpu1", "Jen 1 2025", "Jen 2 2025"], *ROWS])
    assert "line 1: 'Jen 1 2025' is no date" in refusal(cli, text, "--history-columns 2,3,4")


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ("2,3", "three different"),
        ("2,3,3", "three different"),
        ("2,3,9", "'Box' ('gpu2', 'gpu5')"),
        ("Box,Gone,Back", "'Box' ('gpu2', 'gpu5')"),
    ],
)
def test_columns_that_do_not_fit(columns, cause, cli):
    assert cause in refusal(cli, HEADED[0], f"--history-columns {columns}")


@pytest.mark.parametrize(
    ("text", "node"),
    [
        (HEADED[0], "Box"),
        (HEADED[-1], "Box"),
        (joined(ROWS), "2"),
        (joined([["Wing", "host no", "Went away", "Came back"], *ROWS]), None),
        (joined([["label", "machine", "start", "end"], *ROWS]), None),
        (joined([["nodes", "nodenum", "start", "end"], *(["6", *row[1:]] for row in ROWS)]), None),
        (
            "node,planned start,planned end,actual start,actual end\n"
            "gpu1,0,1,0,2\ngpu2,9,20,17,20\n",
            None,
        ),
    ],
)
def test_the_option_in_a_refusal_gives_the_right_reading(text, node, cli):
    message = refusal(cli, text)
    assert "('gpu" in message
    flag = offered(message)
    if node:
        flag = flag.replace("NODE", node)
    assert availability(cli, text, flag) == 0.75


def test_a_count_of_nodes_is_not_taken_for_a_name(cli):
    text = "nodes,node number,start,end\n6,0,0,2\n6,1,0,2\n6,2,7,8\n"
    flag = offered(refusal(cli, text, "--place random --seed 3"))
    assert replay(cli, text, f"{flag} --place random --seed 3").json["most_down"] == 2
    alone = replay(cli, "nodes,start,end\n6,0,2\n", "--place random --seed 3")
    assert "'nodes' ('6') is taken for the names" in alone.err


@pytest.mark.parametrize(
    "text",
    [
        "node,start date,start time,end date,end time\n"
        "gpu1,2025-06-01,8:00,2025-06-01,10:00\ngpu2,2025-06-01,23:00,2025-06-02,0:00\n",
        "node,start_date,end_date,start_hour,end_hour\n"
        "gpu1,2025-06-01,2025-06-01,8,10\ngpu2,2025-06-01,2025-06-02,23,0\n",
        "node,start date,end date,start time,end time\n"
        "gpu1,2025-06-01,2025-06-01,8:00,10:00\ngpu2,2025-06-01,2025-06-02,23:00,0:00\n",
        "node from time to time\n"
        "gpu1 2025-06-01 8:00 2025-06-01 10:00\ngpu2 2025-06-01 23:00 2025-06-02 0:00\n",
        "node start end\ngpu1 0 2\ngpu2 15 16\n",
        "NODE  START  END  REASON\ngpu1  0      1    a fan, again\n"
        "gpu3         2\ngpu2  15     16   x\n",
    ],
)
def test_dates_beside_their_hours_and_printed_tables(text, cli):
    assert availability(cli, text) == 13 / 16


def test_the_window_may_be_written_like_the_file(cli):
    text = "node,start,end\ngpu1,13/6/25,14/6/25\n"
    assert availability(cli, text, "--start 10/6/25") == 0.75
