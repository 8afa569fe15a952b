r"""Reading a formula in LaTeX. Its tree is that of the plain notation, which it may be mixed with.

A formula means what TeX prints for it. Where that is hardly what its author meant, it is refused:
TeX prints ``p^66`` as p^6 times 6, and ``2{n+1}`` as 2n+1.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from contextlib import suppress

from subrel.engines.symbolic.notation import (
    CONSTANT,
    Evaluator,
    FormulaParser,
    SyntaxTree,
    names_in,
    product_of,
)
from subrel.engines.symbolic.tokens import CLOSING_BRACKETS, Token, is_number
from subrel.engines.symbolic.work import WorkLimit
from subrel.errors import InputError, SubrelError, quote

_STARTS_OF_FACTORS = (r"\frac", r"\binom", r"\sum", r"\prod")
_OTHER_COMMANDS = (r"\choose", r"\over", r"\cdots", r"\{", r"\}")
_SELECTIONS = {"C": "C", "A": "A", "P": "A"}  # the letters that take scripts, and their trees
# Sizes with m < k < n, at which to see which script of C_n^k is the larger.
_TYPICAL_SIZES = {"m": 11, "k": 101, "n": 1009}
_STEPS_TO_COMPARE_SCRIPTS = 10_000
_ONE = ("number", 1)


class LatexParser(FormulaParser):
    r"""The grammar of `FormulaParser`, with these further atoms and TeX's rule for exponents.

    atom     = "\frac" argument argument | "\binom" argument argument | "{" group "}"
             | ("C" | "A" | "P") scripts | ("\sum" | "\prod") limits product
    argument = "{" group "}" | one digit | atom
    group    = sum [("\choose" | "\over") sum]
    """

    def __init__(self, text: str, tokens: Sequence[Token], names: Collection[str]) -> None:
        super().__init__(text, tokens, names)
        self.last_unit = (0, 0)  # from where to where the last bracket or \choose went

    def error(self, wanted: str) -> InputError:
        token = self.tokens[self.position]
        is_command = token.text.startswith("\\") and token.text[1:].isalpha()
        if is_command and token.text not in (*_STARTS_OF_FACTORS, *_OTHER_COMMANDS):
            excerpt = quote(self.text[token.start : token.start + 20])
            return InputError(
                f"the formula has the command {token.text} at character {token.start + 1}, "
                f"in {excerpt}, which is not read",
                r"write it with \frac, \binom, \sum, \prod, powers and factorials",
            )
        return super().error(wanted)

    def starts_factor(self) -> bool:
        return super().starts_factor() or self.next_token in _STARTS_OF_FACTORS

    def number_may_follow(self, last_factor: SyntaxTree) -> bool:
        # The source of a formula has lost no exponent, but p24 is still more likely a slip.
        follows_letter = last_factor[0] in ("name", "chance") and self.peek(-1).isalpha()
        if last_factor[0] == "number" or follows_letter:
            return super().number_may_follow(last_factor)
        return True

    def factor_without_sign(self, earlier: list[tuple[str, SyntaxTree]]) -> SyntaxTree:
        start = self.position
        _, last_factor = earlier[-1]
        factor = super().factor_without_sign(earlier)
        if last_factor[0] == "number":
            first_printed = next(token.text for token in self.tokens[start:] if token.text != "{")
            is_mixed_number = first_printed == r"\frac" and _is_fraction_of_numbers(factor)
            if is_number(first_printed) or is_mixed_number:  # 2{3} is printed as 23
                raise self.unclear(start - 1, r"write \cdot between two numbers")
        return factor

    def exponent(self, base: SyntaxTree) -> SyntaxTree:
        exponent = self.script()
        self.end_scripts()
        return exponent

    def script(self) -> SyntaxTree:
        """What follows a ^ or a _."""
        if is_number(self.next_token) and len(self.next_token) > 1:
            raise self.unclear(
                self.position - 1,
                f"TeX raises or lowers only one digit, so write {{{self.next_token[:20]}}}",
            )
        return self.argument()

    def end_scripts(self) -> None:
        """Refuse a sign that could belong to the script before it, or to the whole."""
        if self.next_token in ("!", "^"):
            sign = self.next_token + ("2" if self.next_token == "^" else "")
            advice = f"write (a^{{b}}){sign} or a^{{b{sign}}}"
            raise self.unclear(self.position - 1, advice)

    def argument(self) -> SyntaxTree:
        with self.nested():
            if self.take("{"):
                return self.group()
            return self.atom()

    def two_arguments(self) -> tuple[SyntaxTree, SyntaxTree]:
        r"""The arguments of \frac or \binom. Without braces each is one digit, as in \frac12."""
        digits = self.tokens[self.position]
        if is_number(digits.text) and len(digits.text) == 2:
            self.position += 1
            return ("number", int(digits.text[0])), ("number", int(digits.text[1]))
        arguments = []
        for _ in range(2):
            if is_number(self.next_token) and len(self.next_token) > 1:
                raise self.unclear(self.position - 1, "put braces around each argument")
            arguments.append(self.argument())
        return arguments[0], arguments[1]

    def group(self) -> SyntaxTree:
        """What stands in braces, after the opening one."""
        start = self.position
        tree = self.sum()
        if infix := self.take(r"\choose", r"\over"):
            below = self.sum()
            tree = ("C", tree, below) if infix == r"\choose" else _quotient(tree, below)
            self.last_unit = (start, self.position)
        self.expect("}")
        return tree

    def atom(self) -> SyntaxTree:
        start = self.position
        if self.take("{"):
            return self.invisible_group(start)
        if self.take(r"\frac"):
            fraction = _quotient(*self.two_arguments())
            if self.next_token in ("!", "^"):
                raise self.unclear(start, "put brackets around the fraction")
            return fraction
        if self.take(r"\binom"):
            return ("C", *self.two_arguments())
        if self.take(r"\sum"):
            return self.big_operator("sum")
        if self.take(r"\prod"):
            return self.big_operator("prod")
        if self.next_token in _SELECTIONS and self.peek(1) in ("_", "^"):
            return self.selection()
        is_bracket = self.next_token in CLOSING_BRACKETS
        tree = super().atom()
        if is_bracket:
            self.last_unit = (start, self.position)
        return tree

    def invisible_group(self, start: int) -> SyntaxTree:
        """Braces that are no argument. TeX prints none, so they must not change the meaning."""
        before = self.peek(-2)
        tree = self.group()
        if self.last_unit == (start + 1, self.position - 1):  # as in {(n-1)}^2
            self.last_unit = (start, self.position)
            return tree
        binds_tighter_than_product = before == "/" or self.next_token in ("^", "!")
        is_whole_term = before in ("", "+", *CLOSING_BRACKETS) and not (
            self.starts_factor() or self.next_token in ("*", "/", "^", "!")
        )
        splits_sum = tree[0] == "+" and not is_whole_term
        splits_product = tree[0] in ("*", "sum", "prod") and binds_tighter_than_product
        if splits_sum or splits_product:
            raise self.unclear(start, "TeX prints no braces, so write ( ) for a bracket")
        return tree

    def selection(self) -> SyntaxTree:
        """C_n^k or A_n^k, with the scripts in either order. The lower one is the whole set."""
        start = self.position
        letter = self.take(*_SELECTIONS)
        scripts: dict[str, SyntaxTree] = {}
        while len(scripts) < 2:
            missing = [sign for sign in "_^" if sign not in scripts]
            sign = self.take(*missing)
            if not sign:
                raise self.error(f"'{missing[0]}', as in {letter}_n^k,")
            scripts[sign] = self.script()
        self.end_scripts()
        if _is_typically_less(scripts["_"], scripts["^"]):  # some authors write C^n_k for C_n^k
            function = _SELECTIONS[letter]
            advice = f"{letter}_n^k takes k of n, which is 0 here; write {function}(n,k) instead"
            raise self.unclear(start, advice)
        return (_SELECTIONS[letter], scripts["_"], scripts["^"])

    def big_operator(self, function: str) -> SyntaxTree:
        r"""The limits and the body of a \sum or a \prod. The body ends at the next + or -."""
        start = self.position - 1
        last = self.script() if self.take("^") else None
        if not (self.take("_") and self.take("{")):
            raise self.error(r"limits, as in \sum_{i=0}^{m},")
        if self.peek(1) == "=":
            index = self.new_index()
            self.expect("=")
            first = self.sum()
            self.expect("}")
            if last is None:
                self.expect("^")
                last = self.script()
        elif last is None:
            index, first, last = self.range_of_index()
        else:
            raise self.error("a lower limit, such as i=0,")
        with self.scope_of(index):
            factors = self.factors()
        # A last factor without the index may as well stand after the product as in it.
        _, last_factor = factors[-1]
        if function == "prod" and len(factors) > 1 and index not in names_in(last_factor):
            raise self.unclear(start, "put brackets around the product, or around its body")
        return (function, index, first, last, product_of(factors))

    def range_of_index(self) -> tuple[str, SyntaxTree, SyntaxTree]:
        """The index, its first value and its last one, from ``0 <= i < m}``."""
        start = self.position
        try:
            first = self.sum()
            if self.take("<"):
                first = ("+", ("+", first), ("+", _ONE))
            else:
                self.expect("<=")
            index = self.new_index()
            if self.take("<"):
                last: SyntaxTree = ("+", ("+", self.sum()), ("-", _ONE))
            else:
                self.expect("<=")
                last = self.sum()
            self.expect("}")
        except InputError:
            self.position = start
            raise self.error(r"one index with both its limits, as in \sum_{i=0}^{m},") from None
        return index, first, last


def _quotient(numerator: SyntaxTree, denominator: SyntaxTree) -> SyntaxTree:
    return ("*", ("*", numerator), ("/", denominator))


def _is_fraction_of_numbers(tree: SyntaxTree) -> bool:
    return tree[0] == "*" and all(factor[0] == "number" for _, factor in tree[1:])


def _is_typically_less(first: SyntaxTree, second: SyntaxTree) -> bool:
    """Whether `first` is less than `second` at typical sizes. It is False if that is unknown."""
    if {*names_in(first), *names_in(second)} <= _TYPICAL_SIZES.keys():
        evaluator = Evaluator(WorkLimit(_STEPS_TO_COMPARE_SCRIPTS))
        with suppress(SubrelError):
            difference = evaluator.value(("+", ("+", first), ("-", second)), _TYPICAL_SIZES)
            return difference.get(CONSTANT, 0) < 0
    return False
