"""Keys and values become a header and rows."""

from printouts import PBSNODES

from subrel.io.tables import records


def cells(table):
    return [row.cells for row in table.rows]


def test_records_become_rows():
    assert cells(records.of_nodes(PBSNODES, "t"))[:3] == [
        ["node", "state", "pcpus", "comment"],
        ["w1", "job-exclusive", "4"],
        ["w2", "down,job-exclusive", "", "fan, again"],
    ]
    objects = [{"a": 0, "b": False}, {"b": None, "c": 2.0}]
    assert cells(records.of_objects("t", objects)) == [
        ["a", "b", "c"],
        ["0", "false"],
        ["", "", "2"],
    ]
