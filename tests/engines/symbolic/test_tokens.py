import pytest

from subrel.engines.symbolic.tokens import normalised, split


def spelled(text):
    return " ".join(token.text for token in split(normalised(text), ["sum"]))


@pytest.mark.parametrize(
    ("text", "tokens"),
    [
        ("2 × 𝑛 − 1 ≤ k", "2 * n - 1 <= k"),
        (r"\displaystyle\left( n \,\;\quad \right. &{}+ k\label{eq:1}\tag{2}\nonumber", "( n + k"),
        ("n % a remark, + 1\n+ k", "n \n + k"),
        (r"n \\[2pt] [k]", r"n \\ [ k ]"),
        (r"n, \quad (2.1) \\", r"n , \\"),
        (r"n \quad (2) p", "n ( 2 ) p"),
        (r"\leftarrow \rm\le", r"\leftarrow <="),
        (
            r"1\ 080 + 1\,440p + 2{,}000 + 91,390 + 1 000 000",
            "1080 + 1440 p + 2000 + 91390 + 1000000",
        ),
        ("C(5,100)", "C ( 5 , 100 )"),
        (r"p^2\,100", "p ^ 2 100"),
        ("2 100^n", "2 100 ^ n"),
        ("0,500", "0 , 500"),
    ],
)
def test_tokens_by_hand(text, tokens):
    assert spelled(text) == tokens
