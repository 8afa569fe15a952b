"""The text of a job follows its values, and never the names of classes."""

from dataclasses import dataclass, fields, replace
from fractions import Fraction

import pytest

from subrel.engines.sampling.line import Line
from subrel.model import identity
from subrel.model.boxes import Boxes
from subrel.model.faults import Chance, Point, Repaired
from subrel.model.structure import WordStructure

VALUES = [
    Chance(Fraction(9, 10)),
    Repaired(Fraction(9, 10), failure=Fraction(2)),
    Point((Chance(), Chance())),
    WordStructure(symbols=5, positions=3, m=1, distinct=True, nodes=120),
    Boxes((4, 4), False, False, ((2, 2),)),
    Line((0.0, 0.5), (1.0, 0.0)),
]


def test_a_point_has_the_text_of_format_1():
    point = Point((Chance(Fraction(9, 10)),), nodes=8)
    assert identity.text([point]) == (
        "[Point(chances=(Chance(value=Fraction(9, 10), rate=Fraction(0, 1), "
        "time=Fraction(0, 1)),), time=None, fault_count=None, nodes=8)]"
    )


@pytest.mark.parametrize("value", VALUES, ids=lambda value: type(value).__name__)
def test_every_field_tells_jobs_apart(value):
    """A field that is left out would let a checkpoint resume another job."""
    # The same numbers, with a unit or without, are the same job.
    for name in {field.name for field in fields(value)} - {"in_hours"}:
        assert identity.text(replace(value, **{name: 77})) != identity.text(value), name


@pytest.mark.parametrize("value", VALUES, ids=lambda value: type(value).__name__)
def test_a_renamed_class_keeps_its_text(value):
    renamed = dataclass(frozen=True)(type("Renamed", (type(value),), {}))
    twin = renamed(**{field.name: getattr(value, field.name) for field in fields(value)})
    assert repr(twin) != repr(value)
    assert identity.text(twin) == identity.text(value)


def test_an_unknown_type_is_refused():
    with pytest.raises(TypeError, match="no text for a set"):
        identity.text([{1}])
