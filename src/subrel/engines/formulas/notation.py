"""The notation for claimed closed forms: a parser and an exact evaluator.

Text is only ever parsed. Its length, its nesting, the size of its numbers and the work of
evaluating it are all limited.
"""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Collection
from fractions import Fraction
from typing import Any

from subrel.model.errors import InputError, TooLargeError, quote

LONGEST = 200_000
_DEEPEST = 40
_MOST_BITS = 12_000
_MOST_STEPS = 15_000_000

Tree = tuple[Any, ...]  # an operator's name followed by its operands
# A sum of coefficient * p^exponent, by exponent. None is undefined, as (-1)! is.
Value = dict[Fraction | int, Fraction | int] | None

_TOKEN = re.compile(r"\s*([0-9]+|binomial|factorial|sum|\*\*|[A-Za-z]|\S)")
_SPELLINGS = str.maketrans({"−": "-", "×": "*", "·": "*"})
_FUNCTIONS = {"C": 2, "binomial": 2, "A": 2, "factorial": 1, "sum": 4}
_CLOSING = {"(": ")", "[": "]", "{": "}"}


class _Parser:
    def __init__(self, text: str, names: Collection[str]) -> None:
        if len(text) > LONGEST:
            raise TooLargeError(f"the formula is longer than {LONGEST:,} characters; shorten it")
        if any(unicodedata.decomposition(c).startswith(("<super>", "<sub>")) for c in set(text)):
            raise InputError("the formula has raised or lowered characters; write powers as p^2")
        self.text = unicodedata.normalize("NFKC", text).translate(_SPELLINGS).rstrip()
        self.tokens = [(m[1], m.start(1)) for m in _TOKEN.finditer(self.text)]
        self.tokens.append(("", len(self.text)))
        self.names, self.at, self.depth = list(names), 0, 0

    @property
    def next(self) -> str:
        return self.tokens[self.at][0]

    def take(self, *wanted: str) -> str:
        token = self.next if self.next in wanted else ""
        self.at += bool(token)
        return token

    def fail(self, wanted: str) -> InputError:
        start = self.tokens[self.at][1]
        found = quote(self.text[start : start + 12]) if self.next else "its end"
        return InputError(f"the formula needs {wanted} at character {start + 1}, not {found}")

    def expect(self, token: str) -> None:
        if not self.take(token):
            raise self.fail(f"'{token}'")

    def sum(self) -> Tree:
        terms = [(self.take("+", "-") or "+", self.product())]
        while sign := self.take("+", "-"):
            terms.append((sign, self.product()))
        return terms[0][1] if len(terms) == 1 and terms[0][0] == "+" else ("+", *terms)

    def product(self) -> Tree:
        factors = [("*", self.power())]
        while True:
            implied = self.next.isalpha() or self.next in _CLOSING
            if implied and factors[-1][0] == "/":
                raise self.fail("'*' or brackets, since a/b c has two readings,")
            if not (operator := "*" if implied else self.take("*", "/")):
                return factors[0][1] if len(factors) == 1 else ("*", *factors)
            factors.append((operator, self.power()))

    def power(self) -> Tree:
        self.depth += 1
        if self.depth > _DEEPEST:
            raise TooLargeError(f"the formula nests deeper than {_DEEPEST} levels; flatten it")
        tree = ("+", ("-", self.power())) if self.take("-") else self.atom()
        if self.take("!"):
            tree = ("factorial", tree)
        if self.take("^", "**"):
            tree = ("^", tree, self.power())
        self.depth -= 1
        return tree

    def atom(self) -> Tree:
        if opening := self.take(*_CLOSING):
            tree = self.sum()
            self.expect(_CLOSING[opening])
            return tree
        if name := self.take(*_FUNCTIONS):
            return self.call(name)
        if self.next.isascii() and self.next.isdigit() and len(self.next) <= 1000:
            return ("number", int(self.take(self.next)))
        if name := self.take(*self.names):
            return ("name", name)
        raise self.fail(f"a whole number, {', '.join(self.names)}, C(a,b), A(a,b), sum() or '('")

    def call(self, name: str) -> Tree:
        self.expect("(")
        if name != "sum":
            arguments = [self.sum()]
            for _ in range(_FUNCTIONS[name] - 1):
                self.expect(",")
                arguments.append(self.sum())
            self.expect(")")
            return ("C" if name == "binomial" else name, *arguments)
        index = self.next
        if len(index) != 1 or not index.islower() or index in self.names:
            raise self.fail("a new one-letter index, as in sum(i, 0, m, ...),")
        self.at += 1
        parts = []
        for place in range(3):
            self.expect(",")
            self.names += [index] * (place == 2)
            parts.append(self.sum())
        self.names.pop()
        self.expect(")")
        return ("sum", index, *parts)


def parse(text: str, names: Collection[str]) -> Tree:
    """The tree of a formula in the variables `names`."""
    parser = _Parser(text, names)
    tree = parser.sum()
    if parser.next:
        raise parser.fail("an operator")
    return tree


class Evaluator:
    """Evaluates formulas to polynomials in p, within one allowance of work.

    Zero times an undefined value is zero, so that a term with no occurrences may have an exponent
    such as (n-4)! at n = 3.
    """

    def __init__(self) -> None:
        self.steps = 0

    def _spend(self, steps: int) -> None:
        self.steps += steps
        if self.steps > _MOST_STEPS:
            raise TooLargeError("the formula takes too long to evaluate; simplify it")

    def _fits(self, bits: int) -> None:
        if bits > _MOST_BITS:
            raise TooLargeError(f"the formula reaches numbers of over {_MOST_BITS:,} bits")
        self._spend(bits * bits >> 17)

    def value(self, tree: Tree, sizes: dict[str, int]) -> Value:
        """The formula at the given values of its variables."""
        self._spend(1)
        operator, *operands = tree
        if operator == "number":
            return _constant(operands[0])
        if operator == "name":
            return {1: 1} if operands[0] == "p" else _constant(sizes[operands[0]])
        if operator == "+":
            return self._add([(sign, self.value(term, sizes)) for sign, term in operands])
        if operator == "*":
            return self._product(operands, sizes)
        if operator == "^":
            return self._power(self.value(operands[0], sizes), self.value(operands[1], sizes))
        if operator == "sum":
            low, high = (_whole(self.value(end, sizes)) for end in operands[1:3])
            if low is None or high is None:
                return None
            self._spend(10 * max(high - low, 0))
            scopes = ({**sizes, operands[0]: i} for i in range(low, high + 1))
            return self._add([("+", self.value(operands[3], scope)) for scope in scopes])
        return self._function(operator, [_whole(self.value(x, sizes)) for x in operands])

    def _function(self, name: str, arguments: list[int | None]) -> Value:
        top, bottom = arguments[0], arguments[-1]
        if top is None or bottom is None or (name == "factorial" and top < 0):
            return None
        if not 0 <= bottom <= top:
            return {}
        self._fits((min(bottom, top - bottom) if name == "C" else bottom) * top.bit_length())
        return _constant((math.comb if name == "C" else math.perm)(top, bottom))

    def _add(self, terms: list[tuple[str, Value]]) -> Value:
        total: dict[Fraction | int, Fraction | int] = {}
        for sign, term in terms:
            if term is None:
                return None
            self._spend(len(term))
            for exponent, c in term.items():
                total[exponent] = self._checked(total.get(exponent, 0) + (c if sign == "+" else -c))
        return {exponent: c for exponent, c in total.items() if c}

    def _checked(self, number: Fraction | int) -> Fraction | int:
        bits = number.numerator.bit_length() + number.denominator.bit_length()
        if bits > 500:
            self._fits(bits)
        if type(number) is int:
            return number
        self._spend(4)
        return number.numerator if number.denominator == 1 else number

    def _product(self, factors: list[tuple[str, Tree]], sizes: dict[str, int]) -> Value:
        result: Value = {0: 1}
        for operator, factor in factors:
            value = self.value(factor, sizes)
            value = self._power(value, {0: -1}) if operator == "/" else value
            if value == {}:
                return {}
            result = self._multiply(result, value)
        return result

    def _multiply(self, left: Value, right: Value) -> Value:
        if left is None or right is None:
            return None
        self._spend(2 * len(left) * len(right))
        rows = [{a + b: x * y for b, y in right.items()} for a, x in left.items()]
        return self._add([("+", terms) for terms in rows])

    def _power(self, base: Value, exponent: Value) -> Value:
        if base is None or exponent is None:
            return None
        if exponent.keys() - {0}:
            raise InputError("the formula has p in an exponent; it must be a polynomial in p")
        if len(base) == 1 and 1 in base.values():
            return {self._checked(next(iter(base)) * exponent.get(0, 0)): 1}
        times = _whole(exponent)
        if times is None or (not base and times < 0):
            return None
        if len(base) == 1:
            ((power, c),) = base.items()
            if c != -1:
                self._fits(abs(times) * (c.numerator.bit_length() + c.denominator.bit_length()))
            scale = Fraction(c) ** (times % 2 if c == -1 else times)
            return {self._checked(power * times): self._checked(scale)}
        if times < 0:
            raise InputError("the formula divides by a sum in p; it must be a polynomial in p")
        result: Value = {0: 1}
        self._spend(times * 100 if base else 0)
        for _ in range(times if base else min(times, 1)):
            result = self._multiply(result, base)
        return result


def _constant(number: int) -> Value:
    return {0: number} if number else {}


def _whole(value: Value) -> int | None:
    if value is not None and value.keys() - {0}:
        raise InputError("the formula has p inside C, A, ! or the ends of a sum; take it out")
    number = None if value is None else value.get(0, 0)
    return None if number is None or number.denominator != 1 else int(number)
