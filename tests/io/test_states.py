"""What the words for a state mean."""

import pytest

import subrel
from subrel.io.states import State, slurm_state, state_of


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


@pytest.mark.parametrize(
    ("flags", "as_sinfo_prints"),
    [
        ("IDLE+CLOUD+NOT_RESPONDING+POWERING_UP", "idle#"),
        ("IDLE+NOT_RESPONDING+POWERED_DOWN", "idle~"),
        ("ALLOCATED+NOT_RESPONDING+POWERING_UP", "allocated#"),
        ("DOWN+NOT_RESPONDING+POWERED_DOWN", "down~"),
        ("IDLE+NOT_RESPONDING", "idle*"),
        ("IDLE+REBOOT_REQUESTED", "reboot"),
        ("MIXED+REBOOT_REQUESTED", "mixed@"),
        ("MIXED+REBOOT_ISSUED", "mixed^"),
        ("MIXED+MAINTENANCE", "mixed$"),
        ("IDLE+RESERVED", "reserved"),
    ],
)
def test_both_of_slurm_s_forms_of_a_state_agree(flags, as_sinfo_prints):
    assert slurm_state(flags) is slurm_state(as_sinfo_prints) is not State.UNKNOWN


@pytest.mark.parametrize(
    ("state", "texts"),
    [
        (State.UP, "Ready|not failed|no disk error|free,busy"),
        (State.DOWN, "NotReady,SchedulingDisabled|not ready scheduling disabled|Ready,Cordoned"),
        (State.DOWN, "no error, offline|not responding|down,job-exclusive"),
        (State.UNKNOWN, "NoSchedule disabled|failed, repaired|free,job-sharing|blocked|"),
    ],
)
def test_a_negation_ends_with_its_word_and_the_worst_part_decides(state, texts):
    assert {state_of(text) for text in texts.split("|")} == {state}
