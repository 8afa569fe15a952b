"""The notation for claimed closed forms: a parser and an exact evaluator.

Text is only ever parsed. Its length, its nesting, the size of its numbers and the work of
evaluating it are all limited.
"""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from fractions import Fraction
from functools import partial
from typing import Any, cast

from subrel.engines.symbolic.normal_form import Algebra, Form, Scalar
from subrel.engines.symbolic.work import OutOfReach, WorkLimit
from subrel.errors import InputError, TooLargeError, quote

LONGEST = 200_000
_DEEPEST = 40

SyntaxTree = tuple[Any, ...]  # an operator's name followed by its operands
Rational = Fraction | int
Terms = dict[tuple[Rational, Rational], Rational]  # a sum of c * p^a * r^b, by (a, b)
Powers = tuple[Scalar, Scalar]
Forms = dict[Powers, Scalar]  # the same on a region of sizes

CONSTANT = (0, 0)
_CHANCES: dict[str, Powers] = {"p": (1, 0), "r": (0, 1)}  # that a node works, and that a link does
_SPELLINGS = str.maketrans({"−": "-", "×": "*", "·": "*"})
_FUNCTIONS = {"C": 2, "binomial": 2, "A": 2, "factorial": 1, "sum": 4}
_CLOSING = {"(": ")", "[": "]", "{": "}"}


class _FormulaParser:
    def __init__(self, text: str, names: Collection[str]) -> None:
        if any(unicodedata.decomposition(c).startswith(("<super>", "<sub>")) for c in set(text)):
            raise InputError("the formula has raised or lowered characters", "write powers as p^2")
        self.text = unicodedata.normalize("NFKC", text).translate(_SPELLINGS).rstrip()
        words = "|".join(map(re.escape, sorted({*_FUNCTIONS, *names}, key=len, reverse=True)))
        tokens = re.finditer(rf"\s*([0-9]+|{words}|\*\*|\S)", self.text)
        self.tokens = [(m[1], m.start(1)) for m in tokens]
        self.tokens.append(("", len(self.text)))
        self.names, self.at, self.depth = [name for name in names if name != "p"], 0, 0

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

    def sum(self) -> SyntaxTree:
        terms = [(self.take("+", "-") or "+", self.product())]
        while sign := self.take("+", "-"):
            terms.append((sign, self.product()))
        return terms[0][1] if len(terms) == 1 and terms[0][0] == "+" else ("+", *terms)

    def product(self) -> SyntaxTree:
        factors = [("*", self.power())]
        while True:
            implied = self.next.isalpha() or self.next in _CLOSING
            if implied and factors[-1][0] == "/":
                raise self.fail("'*' or brackets, since a/b c has two readings,")
            if not (operator := "*" if implied else self.take("*", "/")):
                return factors[0][1] if len(factors) == 1 else ("*", *factors)
            factors.append((operator, self.power()))

    def power(self) -> SyntaxTree:
        self.depth += 1
        if self.depth > _DEEPEST:
            raise TooLargeError(f"the formula nests deeper than {_DEEPEST} levels", "flatten it")
        tree = ("+", ("-", self.power())) if self.take("-") else self.atom()
        if self.take("!"):
            tree = ("factorial", tree)
        if self.take("^", "**"):
            tree = ("^", tree, self.power())
        self.depth -= 1
        return tree

    def atom(self) -> SyntaxTree:
        if opening := self.take(*_CLOSING):
            tree = self.sum()
            self.expect(_CLOSING[opening])
            return tree
        if name := self.take(*_FUNCTIONS):
            return self.call(name)
        if self.next.isascii() and self.next.isdigit() and len(self.next) <= 1000:
            return ("number", int(self.take(self.next)))
        if name := self.take(*self.names):  # a size or an index may be called r
            return ("name", name)
        if name := self.take(*_CHANCES):
            return ("chance", name)
        names = ", ".join({**_CHANCES, **dict.fromkeys(self.names)})
        raise self.fail(f"a whole number, {names}, C(a,b), A(a,b), sum() or '('")

    def call(self, name: str) -> SyntaxTree:
        self.expect("(")
        if name != "sum":
            arguments = [self.sum()]
            for _ in range(_FUNCTIONS[name] - 1):
                self.expect(",")
                arguments.append(self.sum())
            self.expect(")")
            return ("C" if name == "binomial" else name, *arguments)
        index = self.next
        if len(index) != 1 or not index.islower() or index in ("p", *self.names):
            raise self.fail("a new one-letter index, as in sum(i, 0, m, ...),")
        self.at += 1
        parts = []
        for place in range(3):
            self.expect(",")
            self.names += [index] if place == 2 else []
            parts.append(self.sum())
        self.names.pop()
        self.expect(")")
        return ("sum", index, *parts)


def parse(text: str, names: Collection[str], longest: int = LONGEST) -> SyntaxTree:
    """The tree of a formula in p, r and the sizes `names`."""
    if len(text) > longest:
        raise TooLargeError(f"the formula is longer than {longest:,} characters", "shorten it")
    parser = _FormulaParser(text, names)
    tree = parser.sum()
    if parser.next:
        raise parser.fail("an operator")
    return tree


def operands_of(tree: SyntaxTree) -> list[SyntaxTree]:
    """The formulas that an operator applies to."""
    if tree[0] in ("+", "*"):
        return [operand for _, operand in tree[1:]]
    return [operand for operand in tree[1:] if isinstance(operand, tuple)]


def names_in(tree: SyntaxTree, kinds: Collection[str] = ("name", "chance")) -> Iterator[str]:
    """The variables that occur."""
    if tree[0] in kinds:
        yield tree[1]
    for operand in operands_of(tree):
        yield from names_in(operand, kinds)


def chances_in(tree: SyntaxTree) -> set[str]:
    """Which of the reliabilities p and r occur."""
    return set(names_in(tree, ["chance"]))


class Undefined(InputError):
    """A formula has no value, as with 0/0 or (-1)!."""


class _UndefinedExponent(Undefined):
    """A power of p or r has none, which does no harm in a term whose count is 0."""


class Evaluator:
    """Evaluates formulas to polynomials in p and r, within one allowance of work."""

    def __init__(self, work: WorkLimit | None = None) -> None:
        self.work = work or WorkLimit()
        self.scope: Mapping[str, Scalar] = {}
        self.known: dict[SyntaxTree, Forms] = {}

    def value(self, tree: SyntaxTree, sizes: Mapping[str, int]) -> Terms:
        """The formula at the given values of its sizes, and of p or r if those are given."""
        return cast(Terms, self.form(tree, sizes))

    def form(self, tree: SyntaxTree, scope: Mapping[str, Scalar]) -> Forms:
        """The formula's normal form, which is its value at every size that `scope` stands for."""
        if scope != self.scope:
            self.scope, self.known = scope, {}
        return self._evaluate(tree)

    def _evaluate(self, tree: SyntaxTree) -> Forms:
        self.work.spend(2)
        if tree[0] == "number":
            return _constant(tree[1])
        if tree[0] == "chance" and tree[1] not in self.scope:
            return {_CHANCES[tree[1]]: 1}
        if tree[0] in ("name", "chance"):
            return _constant(self.scope[tree[1]])
        if (found := self.known.get(tree)) is None:
            found = self.known[tree] = self._operation(tree)
        return found

    def _operation(self, tree: SyntaxTree) -> Forms:
        operator, *operands = tree
        if operator in ("+", "*"):
            return self._add(operands) if operator == "+" else self._product(operands)
        if operator == "sum":
            return self._sum(*operands)
        if operator != "^":
            return _constant(self._function(operator, *(self._whole(x) for x in operands)))
        base = self._evaluate(operands[0])
        try:
            exponent = self._number(operands[1], "an exponent; it must be a polynomial in p and r")
        except Undefined as cause:
            error = _UndefinedExponent if chances_in(operands[0]) else Undefined
            raise error.caused_by(cause) from None
        return self._power(base, exponent)

    def _defined(self, tree: SyntaxTree) -> Forms:
        """The value of a part that no count of 0 can excuse."""
        try:
            return self._evaluate(tree)
        except _UndefinedExponent as cause:
            raise Undefined(str(cause)) from None

    def _number(self, tree: SyntaxTree, place: str) -> Scalar:
        if (value := self._defined(tree)).keys() - {CONSTANT}:
            raise InputError(f"the formula has {min(chances_in(tree))} in {place}")
        return value.get(CONSTANT, 0)

    def _whole(self, tree: SyntaxTree) -> int | Form:
        return _whole(self._number(tree, "C, A, ! or the ends of a sum; take it out"))

    def _function(self, name: str, top: int | Form, bottom: int | Form = 0) -> Scalar:
        algebra = _algebra(top, bottom)
        if name == "factorial":
            if not (top >= 0 if isinstance(top, int) else top.algebra.nonnegative(top)):
                raise Undefined("the formula takes the factorial of a negative number")
            if algebra:
                return algebra.factorial(top)
            bottom = top
        if algebra:
            return algebra.selections(top, bottom, ordered=name == "A")
        assert isinstance(top, int) and isinstance(bottom, int)
        if not 0 <= bottom <= top:
            return 0
        self.work.fits((min(bottom, top - bottom) if name == "C" else bottom) * top.bit_length())
        return (math.comb if name == "C" else math.perm)(top, bottom)

    def _sum(self, index: str, first: SyntaxTree, last: SyntaxTree, body: SyntaxTree) -> Forms:
        low = self._whole(first)
        length = self._whole(last) + -low + 1
        if isinstance(length, Form):
            if length.algebra.nonnegative(length + -1):
                raise OutOfReach("the formula has a sum of unbounded length")
            return {}
        self.work.spend(10 * max(int(length), 0))
        scopes = ({**self.scope, index: low + i} for i in range(int(length)))
        parts = _all(partial(Evaluator(self.work).form, body, scope) for scope in scopes)
        return self._collect(term for part in parts for term in part.items())

    def _add(self, terms: list[tuple[str, SyntaxTree]]) -> Forms:
        parts = _all(partial(self._evaluate, term) for _, term in terms)
        return self._collect(
            (exponent, c if sign == "+" else -c)
            for (sign, _), part in zip(terms, parts, strict=True)
            for exponent, c in part.items()
        )

    def _collect(self, terms: Iterable[tuple[Powers, Scalar]]) -> Forms:
        total: Forms = {}
        for exponent, c in terms:
            total[exponent] = self._checked(total[exponent] + c if exponent in total else c)
        return {exponent: c for exponent, c in total.items() if c}

    def _checked(self, number: Scalar) -> Scalar:
        self.work.spend(1 if isinstance(number, int) else 5)
        if isinstance(number, Form):
            return number
        if (bits := number.numerator.bit_length() + number.denominator.bit_length()) > 500:
            self.work.fits(bits)
        return number.numerator if number.denominator == 1 else number

    def _product(self, factors: list[tuple[str, SyntaxTree]]) -> Forms:
        """A term whose count is 0 is absent, so it may have the exponent (n-4)! at n = 3."""
        result: Forms = {CONSTANT: 1}
        undefined = None
        for operator, factor in factors:
            if operator == "/":
                result = self._multiply(result, self._power(self._defined(factor), -1))
            elif result or not (factor[0] == "^" and factor[1][0] == "chance"):
                try:
                    result = self._multiply(result, self._evaluate(factor))
                except _UndefinedExponent as cause:
                    undefined = cause
        if result and undefined:
            raise undefined
        return result

    def _multiply(self, left: Forms, right: Forms) -> Forms:
        if left == {CONSTANT: 1}:
            return right
        self.work.spend(2 * len(left) * len(right))
        return self._collect(
            ((self._plus(a, c), self._plus(b, d)), x * y)
            for (a, b), x in left.items()
            for (c, d), y in right.items()
        )

    def _plus(self, a: Scalar, b: Scalar) -> Scalar:
        return self._checked(a + b) if a and b else a or b

    def _power(self, base: Forms, exponent: Scalar) -> Forms:
        if len(base) <= 1:
            (a, b), c = next(iter(base.items()), (CONSTANT, 0))
            scale = 1 if c == 1 else self._checked(self._raised(c, _whole(exponent)))
            powers = self._checked(a * exponent), b and self._checked(b * exponent)
            return {powers: scale} if scale else {}
        if isinstance(times := _whole(exponent), Form):
            raise OutOfReach("the formula has a power of unbounded length")
        if times < 0:
            raise InputError("the formula divides by a sum in p or r", "it must be a polynomial")
        self.work.spend(100 * times)
        result: Forms = {CONSTANT: 1}
        for _ in range(times):
            result = self._multiply(result, base)
        return result

    def _raised(self, base: Scalar, times: int | Form) -> Scalar:
        if algebra := _algebra(base, times):
            return algebra.power(base, times)
        assert not isinstance(base, Form) and isinstance(times, int)
        if base == 0 and times < 0:
            raise Undefined("the formula divides by 0")
        if base in (0, -1):
            return int(base ** (times and 2 - times % 2))
        self.work.fits(abs(times) * (abs(base.numerator) * base.denominator - 1).bit_length())
        return Fraction(base) ** times


def _all(parts: Iterable[Callable[[], Forms]]) -> list[Forms]:
    """The values of a sum's parts. An undefined exponent in one hides no worse fault in another."""
    values, undefined = [], None
    for part in parts:
        try:
            values.append(part())
        except _UndefinedExponent as cause:
            undefined = cause
    if undefined:
        raise undefined
    return values


def _algebra(*numbers: Scalar) -> Algebra | None:
    return next((number.algebra for number in numbers if isinstance(number, Form)), None)


def _constant(number: Scalar) -> Forms:
    return {CONSTANT: number} if number else {}


def _whole(number: Scalar) -> int | Form:
    if isinstance(number, Form):
        return number.algebra.whole(number)
    if number.denominator != 1:
        raise Undefined("the formula has a fraction where ^, !, C, A or sum needs a whole number")
    return int(number)
