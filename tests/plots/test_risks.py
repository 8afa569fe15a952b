from subrel.plots.risks import RiskPoint, figure_of_risks, says_something


def curve(*risks):
    return [RiskPoint(step, risk, risk, risk) for step, risk in enumerate(risks)]


def test_flat_curves_and_zeros_say_nothing():
    assert says_something({"a": curve(1, 2, 4)})
    assert not says_something({"a": curve(1, 1.01, 1.02), "b": curve(0, 0, 0)})


def test_the_assumed_point_and_the_target_are_marked_and_heights_are_times():
    points = curve(100, 1, 0.001)
    (axes,) = figure_of_risks({"a": points}, ["x", "y", "z"], points[1], 8.76, "risk", True).axes
    lines = {line.get_label(): line.get_xydata().tolist() for line in axes.lines}
    assert lines["as assumed"] == [[1, 1]]
    assert lines["most that the target allows"][0][1] == 8.76
    ticks = dict(zip(axes.get_yticks(), axes.get_yticklabels(), strict=True))
    assert ticks[24].get_text() == "1 day"
