import pytest

import subrel
from subrel import pages
from subrel.options.calls import Call
from subrel.reports import family
from subrel.reports.context import StudyContext


def closed_forms(spec, m):
    return list(family.closed_forms(StudyContext(Call.of("report", spec, m=m))))


@pytest.mark.parametrize(("spec", "m"), [("star:4", 1), ("hypercube:4", 2)])
def test_the_types_of_two_to_four_are_drawn_under_the_names_of_their_rows(spec, m):
    blocks = closed_forms(spec, m)
    named = {block.name: block for block in blocks if hasattr(block, "name")}
    for order in 2, 3, 4:
        drawing = named[f"types-{order}-drawn"]
        rows = named.get(f"types-{order}", drawing).rows
        types = subrel.formula(spec.partition(":")[0], m, order).types()
        assert [row["type"] for row in rows] == [kind["type"] for kind in types]
        text = " ".join(text.get_text() for text in drawing.figure.axes[0].texts)
        assert rows[0]["type"] in text
        assert rows[-1]["type"] in text


def test_types_that_take_too_long_are_left_out_with_a_word():
    *_, last = closed_forms("nk-star:5,4", 3)
    assert last == pages.Paragraph("The types of 4 subnetworks would take too long to find.")
