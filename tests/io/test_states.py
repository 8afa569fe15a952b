"""The marks that sinfo puts after a state, as its manual explains them."""

import pytest

import subrel


@pytest.mark.parametrize(
    ("mark", "can_take_a_job"),
    [
        ("*", False),  # does not respond
        ("$", False),  # in a reservation for maintenance
        ("^", False),  # a reboot was issued
        ("~", True),  # powered off, to be woken for a job
        ("#", True),  # being powered up
        ("!", True),  # about to be powered down
        ("%", True),  # being powered down
        ("@", True),  # a reboot is pending
        ("-", True),  # planned for a job
    ],
)
@pytest.mark.parametrize("state", ["idle", "mix", "alloc"])
def test_a_mark_decides_whether_a_working_node_is_down(state, mark, can_take_a_job, write):
    network = subrel.network(f"cluster:{write('BlockName=a Nodes=n[1-3]', 'topology.conf')}")
    listing = write(f"NODELIST STATE\nn1 idle\nn2 {state}{mark}\nn3 idle\n")
    assert network.subnetworks(segment=3).search(listing).survives is can_take_a_job
