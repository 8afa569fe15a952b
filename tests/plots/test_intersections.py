"""The drawings are measured as they stand on the axes, and compared with real sets of nodes."""

import re
from collections import Counter
from itertools import combinations, permutations

import numpy as np
import oracle
import pytest

import subrel
from subrel.plots import intersections

MARGIN = 0.1  # radii; a thinner overlap or gap could not be seen


def diagrams(figure, order):
    """For each diagram: the centres of its discs, the places of their letters, and its text."""
    (axes,) = figure.axes
    assert axes.get_aspect() == 1
    assert {disc.radius for disc in axes.patches} == {1}
    centres = np.array([disc.center for disc in axes.patches]).reshape(-1, order, 2)
    starts = [index for index, text in enumerate(axes.texts) if text.get_text() == "A"]
    for discs, start, end in zip(centres, starts, [*starts[1:], None], strict=True):
        texts = axes.texts[start:end]
        assert "".join(text.get_text() for text in texts[:order]) == "ABCD"[:order]
        places = np.array([text.get_position() for text in texts[:order]])
        yield discs, places, [text.get_text() for text in texts[order:]]


def subsets(order):
    return [group for size in range(2, order + 1) for group in combinations(range(order), size)]


def overlapping(centres):
    """The sets of discs that have a point in common. Each clearly has one, or clearly has none."""
    steps = np.linspace(-4, 4, 161)
    points = centres.mean(axis=0) + np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
    depths = 1 - np.linalg.norm(points[None] - centres[:, None], axis=2)
    deepest = {group: depths[list(group)].min(axis=0).max() for group in subsets(len(centres))}
    assert min(map(abs, deepest.values())) > MARGIN
    return {group for group, depth in deepest.items() if depth > 0}


def unlettered(groups, order):
    """The same for any two families of sets that differ only by a renaming."""
    return min(
        tuple(sorted(tuple(sorted(renaming[i] for i in group)) for group in groups))
        for renaming in permutations(range(order))
    )


def names_under(title, *lines):
    if "type" not in title:
        return [title]
    names = []
    for order, first, last in re.findall(r"(\d)\.(\d+)(?:\N{EN DASH}\d\.(\d+))?", " ".join(lines)):
        names += [f"{order}.{number}" for number in range(int(first), int(last or first) + 1)]
    assert len(names) == int(title.split()[0])
    return names


@pytest.mark.parametrize(
    ("family", "m", "order"),
    [
        ("nk-star", 1, 2),
        ("nk-star", 1, 3),
        ("nk-star", 1, 4),
        ("bubble-sort", 1, 4),
        ("nk-star", 2, 3),
        ("hypercube", 6, 2),
    ],
)
def test_discs_overlap_as_the_pattern_below_them_says(family, m, order):
    types = subrel.formula(family, m, order).types()
    drawn = diagrams(intersections.draw(types, m), order)
    for kind, (centres, places, (title, *lines)) in zip(types, drawn, strict=True):
        assert (title, " ".join(lines)) == (kind["type"], kind["pattern"])
        words = [{"ABCD".index(x) for x in word} for word in re.findall("[A-D]+", kind["pattern"])]
        meeting = {group for group in subsets(order) if any(set(group) <= word for word in words)}
        assert overlapping(centres) == meeting
        holds_letter = np.linalg.norm(places[:, None] - centres[None], axis=2) < 1
        assert (holds_letter == np.eye(order)).all()


@pytest.mark.parametrize(
    ("spec", "m", "sizes", "panels"),
    [("arrangement:5,4", 1, {"n": 5, "k": 4}, 9), ("hypercube:4", 2, {"n": 4}, 11)],
)
def test_each_drawing_fits_as_many_real_sets_of_four_as_its_types_count(spec, m, sizes, panels):
    real = Counter(
        frozenset(
            group for group in subsets(4) if frozenset.intersection(*(four[i] for i in group))
        )
        for four in combinations(oracle.sets_of(spec, m), 4)
    )
    expected = Counter()
    for groups, count in real.items():
        expected[unlettered(groups, 4)] += count

    forms = subrel.formula(spec.partition(":")[0], m, 4)
    counts = {kind["type"]: kind["count"] for kind in forms.types(**sizes)}
    drawn = list(diagrams(intersections.draw(forms.types(), m), 4))
    shown = Counter()
    for centres, _, text in drawn:
        shown[unlettered(overlapping(centres), 4)] += sum(map(counts.pop, names_under(*text)))
    assert (shown, counts, len(drawn)) == (expected, {}, panels)


def test_no_diagram_touches_another_or_any_caption():
    types = subrel.formula("nk-star", 1, 4).types()
    figure = intersections.draw(types, 1, {"4.2": "Kung's (4.4)\nFigure 3(d), 3(i)"})
    (axes,) = figure.axes
    figure.draw_without_rendering()
    discs = [disc.get_window_extent() for disc in axes.patches]
    boxes = [discs[0].union(discs[first : first + 4]) for first in range(0, len(discs), 4)]
    captions = [text for text in axes.texts if len(text.get_text()) > 1]
    boxes += [text.get_window_extent() for text in captions]
    assert [text.get_text() for text in captions[2:6]] == [
        "4.2",
        "AB AC",
        "Kung's (4.4)",
        "Figure 3(d), 3(i)",
    ]
    assert not any(first.overlaps(second) for first, second in combinations(boxes, 2))


def test_subnetworks_that_share_more_nodes_overlap_more():
    types = subrel.formula("hypercube", 3, 2).types()
    unions = [kind["union"] for kind in subrel.formula("hypercube", 3, 2).types(n=6)]
    drawn = diagrams(intersections.draw(types, 3), 2)
    distances = [np.linalg.norm(centres[0] - centres[1]) for centres, *_ in drawn]
    assert list(np.argsort(distances)) == list(np.argsort(unions))


def test_five_subnetworks_are_refused():
    with pytest.raises(ValueError, match="5 subnetworks"):
        intersections.draw(subrel.formula("hypercube", 1, 5).types(), 1)
