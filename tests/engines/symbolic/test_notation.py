import pytest

import subrel


@pytest.mark.parametrize(
    "text",
    [
        "__import__('os').system('true')",
        "p^p",
        "1/(1+p)",
        "n/2 k",
        "(" * 500 + "n" + ")" * 500,
        "9^9^9^9",
        "(n^9)!",
        "sum(i,0,10^12,i)",
        "(1+p)^(10^9)",
        "n+" * 200_000,
        "1.5",
        "p²",
        "",
        "n!!",
    ],
)
def test_hostile_or_unclear_formulas_are_refused(text):
    with pytest.raises(subrel.SubrelError, match="formula"):
        subrel.check("nk-star", text)
