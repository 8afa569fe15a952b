import pytest

from subrel.engines.symbolic import notation
from subrel.engines.symbolic.normal_form import Algebra
from subrel.engines.symbolic.regions import Region, SplitRegion
from subrel.engines.symbolic.work import OutOfReach, WorkLimit


def forms(*texts, least=4):
    """The normal forms of the `texts` for all n >= `least`."""
    algebra = Algebra(Region.above((least,), [0]), WorkLimit())
    scope = {"n": algebra.sizes[0]}
    return [notation.Evaluator().form(notation.parse(text, "n"), scope) for text in texts]


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("n!/(n-2)!", "n^2 - n"),
        ("(n-2)! n(n-1)", "n!"),
        ("12^(3n+1)", "12 * 64^n * 27^n"),
        ("C(n+1,3)", "C(n,3) + C(n,2)"),
        ("C(2n,n) n!", "A(2n,n)"),
        ("(n^2-1)/(1-n)", "-n-1"),
        ("(-1)^(2n+1)", "-1"),
    ],
)
def test_an_identity_has_equal_forms_and_a_near_miss_does_not(left, right):
    left_form, right_form, near_miss = forms(left, right, f"{right} + 1")
    assert left_form == right_form
    assert left_form != near_miss


@pytest.mark.parametrize("text", ["(n-4)!", "1/(n-3)", "C(n-4,2)"])
def test_a_rewriting_that_fails_at_some_sizes_splits_the_region(text):
    assert forms(text, least=4)
    with pytest.raises(SplitRegion):
        forms(text, least=2)


def test_only_a_number_that_is_always_whole_has_a_factorial():
    assert forms("(n(n-1)/2)!")
    with pytest.raises(OutOfReach):
        forms("(n/2)!")
