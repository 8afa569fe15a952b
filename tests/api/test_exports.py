import pytest

import subrel


def test_a_plot_refuses_what_it_cannot_show():
    system = subrel.network("star:4").subnetworks()
    others = [system.validity(), system.info(), 0.9, None, "text", [], [[]]]
    for result in (*others, [system.reliability(0.9), system.capacity(0.9)]):
        with pytest.raises(subrel.InputError):
            subrel.plot(result)


def test_a_plot_on_the_caller_s_axes():
    from matplotlib.figure import Figure

    axes = Figure().subplots()
    estimates = subrel.network("star:4").subnetworks().reliability([0.9, 0.7])
    subrel.plot(estimates, ax=axes)
    assert axes.lines[0].get_xydata().tolist() == [[e.p, e.reliability] for e in estimates[::-1]]
