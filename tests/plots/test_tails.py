import subrel

PAIR = subrel.network("mesh:2").subnetworks(block="2")


def test_only_a_deep_tail_gets_a_panel_of_its_own():
    assert len(subrel.plot(PAIR.reliability([0.5, 0.9])).axes) == 1
    linear, tails = subrel.plot(PAIR.reliability(q=[1e-9, 0.5])).axes
    assert linear.get_xscale() == "log"
    assert tails.get_ylim()[0] < 2e-9 < tails.get_ylim()[1]  # that is 1 - R
