"""The notation for claimed closed forms: a recursive-descent parser and an exact evaluator.

A formula such as ``2n(n-1) p^(n-1)!`` is a polynomial in the reliabilities p of a node and r of a
link, whose coefficients and exponents depend on the sizes. Its text is only ever parsed, never
run. Its length, its nesting, the size of its numbers and the work of evaluating it are limited.

A syntax tree is a tuple that starts with its kind:

    ("number", 3)    ("name", "n")    ("chance", "p")
    ("+", ("+", a), ("-", b), ...)    a - b
    ("*", ("*", a), ("/", b), ...)    a / b
    ("^", a, b)    ("factorial", a)    ("C", a, b)    ("A", a, b)
    ("sum", "i", first, last, body)    ("prod", "i", first, last, body)

A "name" is a size or the index of a sum, and a "chance" is p or r.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction
from functools import partial, reduce
from typing import Any, cast

from subrel.engines.symbolic.normal_form import Algebra, NormalForm, SymbolicNumber, WholeNumber
from subrel.engines.symbolic.tokens import (
    CLOSING_BRACKETS,
    LINE_END,
    ROW_END,
    Token,
    is_number,
    normalised,
    split,
)
from subrel.engines.symbolic.work import OutOfReach, WorkLimit
from subrel.errors import InputError, TooLargeError, quote

# These limits are choices, far beyond any formula in a paper.
LONGEST = 200_000  # characters
_DEEPEST = 40  # levels of nesting, which keeps the parser within Python's limit on recursion
_MOST_DIGITS = 1000  # of a number in the text
_CHEAP_BITS = 500  # arithmetic on shorter numbers costs no extra steps

SyntaxTree = tuple[Any, ...]
Rational = Fraction | int
# A sum of c * p^a * r^b, as {(a, b): c}, with no c of 0. So the empty dict is 0.
Terms = dict[tuple[Rational, Rational], Rational]
# Such a sum on a whole region of sizes, where a, b and c may vary with the size.
SymbolicExponents = tuple[SymbolicNumber, SymbolicNumber]
SymbolicTerms = dict[SymbolicExponents, SymbolicNumber]

CONSTANT = (0, 0)  # the exponents of the constant term
_CHANCES: dict[str, SymbolicExponents] = {"p": (1, 0), "r": (0, 1)}
_ARGUMENT_COUNTS = {"C": 2, "binomial": 2, "A": 2, "factorial": 1, "sum": 4, "prod": 4}
FUNCTIONS = tuple(_ARGUMENT_COUNTS)
# What a token that no formula may have is likely to be, and the way out.
_LIKELY_MISTAKES = {
    ".": "write a decimal as a fraction, such as 1/2",
    "q": "write (1-p) for q",
    r"\cdots": "write out every term, or use a sum with limits",
    ROW_END: "give one formula, with a sign such as + or * wherever a row ends inside it",
}


class FormulaParser:
    """A parser of the plain notation, with one method for each rule of this grammar.

    sum     = ["+" | "-"] product {("+" | "-") product}
    product = power {["*" | "/"] power}
    power   = ("-" power | atom) ["!"] ["^" power]
    atom    = "(" sum ")" | call | number | name | chance

    It reads `tokens`, which are some or all of those of `text`, in the sizes `names`.
    """

    def __init__(self, text: str, tokens: Sequence[Token], names: Collection[str]) -> None:
        self.text = text
        end = tokens[-1].start + len(tokens[-1].text) if tokens else len(text)
        self.tokens = [*tokens, Token("", end)]
        self.names = [name for name in names if name != "p"]  # and the indices of open sums
        self.closed_indices: set[str] = set()
        self.position = 0
        self.depth = 0

    def peek(self, ahead: int) -> str:
        """The token so many places after the next one, or "" beyond either end."""
        place = self.position + ahead
        return self.tokens[place].text if 0 <= place < len(self.tokens) else ""

    @property
    def next_token(self) -> str:
        """The token that is next to be read, or "" at the end."""
        return self.tokens[self.position].text

    def take(self, *wanted: str) -> str:
        """Read the next token and return it, if it is one of `wanted`. Otherwise return ""."""
        token = self.next_token
        if token not in wanted:
            return ""
        self.position += 1
        return token

    def error(self, wanted: str) -> InputError:
        """The error that the next token is not what `wanted` describes."""
        start = self.tokens[self.position].start
        instead = quote(self.text[start : start + 12]) if self.next_token else "its end"
        advice = _LIKELY_MISTAKES.get(self.next_token)
        if self.next_token in self.closed_indices:
            advice = f"put brackets around all the terms of the sum over {self.next_token}"
        problem = f"the formula needs {wanted} at character {start + 1}, not {instead}"
        return InputError(problem, advice)

    def unclear(self, position: int, advice: str) -> InputError:
        """The error that the text from the token at `position` on has two readings."""
        start = self.tokens[position].start
        excerpt = quote(self.text[start : start + 20])
        problem = f"the formula has two readings at character {start + 1}, in {excerpt}"
        return InputError(problem, advice)

    def expect(self, token: str) -> None:
        if not self.take(token):
            raise self.error(f"'{token}'")

    @contextmanager
    def nested(self) -> Iterator[None]:
        """One more level of nesting. Every recursion passes through here."""
        self.depth += 1
        if self.depth > _DEEPEST:
            raise TooLargeError(f"the formula nests deeper than {_DEEPEST} levels", "flatten it")
        yield
        self.depth -= 1

    def whole_formula(self) -> SyntaxTree:
        """The tree of all the tokens."""
        tree = self.sum()
        if self.next_token:
            raise self.error("an operator")
        return tree

    def sum(self) -> SyntaxTree:
        first_sign = self.take("+", "-") or "+"
        first_term = self.product()
        terms = [(first_sign, first_term)]
        while sign := self.take("+", "-"):
            terms.append((sign, self.product()))
        if len(terms) == 1 and first_sign == "+":
            return first_term
        return ("+", *terms)

    def product(self) -> SyntaxTree:
        return product_of(self.factors())

    def factors(self) -> list[tuple[str, SyntaxTree]]:
        """The factors of a product, each with its "*" or "/"."""
        factors = [("*", self.power())]
        while True:
            if operator := self.take("*", "/"):
                factors.append((operator, self.power()))
            elif self.starts_factor():  # as in 2n(n-1)
                factors.append(("*", self.factor_without_sign(factors)))
            else:
                return factors

    def starts_factor(self) -> bool:
        """Whether a factor could start with the next token."""
        token = self.next_token
        return token.isalpha() or is_number(token) or token in CLOSING_BRACKETS

    def factor_without_sign(self, earlier: list[tuple[str, SyntaxTree]]) -> SyntaxTree:
        """A factor that simply stands after the `earlier` ones."""
        start = self.position
        last_operator, last_factor = earlier[-1]
        if is_number(self.next_token) and not self.number_may_follow(last_factor):
            raise self.unclear(start - 1, "write ^ before an exponent, or * before a factor")
        factor = self.power()
        if last_operator == "/":
            # In n!/(n-m)! p^2, a p under the line would leave no polynomial. So that is clear.
            has_first_chance = chances_in(factor) and not chances_in(("*", *earlier))
            if not has_first_chance:
                raise self.unclear(start, "for a/b c write a/b*c or a/(b c)")
        return factor

    def number_may_follow(self, last_factor: SyntaxTree) -> bool:
        """Whether the next token, a number, is surely a factor of its own, as in (n-1)2^n.

        Text that is copied from a PDF loses its exponents: p24 and (n-1)2 were powers.
        """
        return last_factor[0] != "number" and self.peek(1) in ("^", "!")

    def power(self) -> SyntaxTree:
        with self.nested():
            tree = ("+", ("-", self.power())) if self.take("-") else self.atom()
            if self.take("!"):
                tree = ("factorial", tree)
            if self.take("^"):
                tree = ("^", tree, self.exponent(tree))
        return tree

    def exponent(self, base: SyntaxTree) -> SyntaxTree:
        """What follows the ^ after `base`."""
        start = self.position
        exponent = self.power()
        # In TeX, the ! of 2^{n}! would stand outside the exponent. A power of p has no factorial.
        if self.tokens[start].text == "{" and self.peek(-1) == "!" and not chances_in(base):
            raise self.unclear(start - 1, "for 2^{n}! write (2^{n})! or 2^{n!}")
        return exponent

    def atom(self) -> SyntaxTree:
        if opening := self.take(*CLOSING_BRACKETS):
            tree = self.sum()
            self.expect(CLOSING_BRACKETS[opening])
            return tree
        if function := self.take(*FUNCTIONS):
            return self.call(function)
        token = self.next_token
        if is_number(token) and len(token) <= _MOST_DIGITS:
            return ("number", int(self.take(token)))
        if name := self.take(*self.names):  # first, since a size or an index may be called r
            return ("name", name)
        if name := self.take(*_CHANCES):
            return ("chance", name)
        variables = ", ".join(dict.fromkeys([*_CHANCES, *self.names]))
        raise self.error(f"a whole number, {variables}, C(a,b), A(a,b), sum() or '('")

    def call(self, function: str) -> SyntaxTree:
        """The bracket with the arguments of a `function` whose name has been read."""
        self.expect("(")
        if function in ("sum", "prod"):
            tree = self.series(function)
        else:
            arguments = [self.sum()]
            for _ in range(_ARGUMENT_COUNTS[function] - 1):
                self.expect(",")
                arguments.append(self.sum())
            tree = ("C" if function == "binomial" else function, *arguments)
        self.expect(")")
        return tree

    def series(self, function: str) -> SyntaxTree:
        """The arguments of sum(index, first, last, body), or of prod."""
        index = self.new_index()
        self.expect(",")
        first = self.sum()
        self.expect(",")
        last = self.sum()
        self.expect(",")
        with self.scope_of(index):
            return (function, index, first, last, self.sum())

    def new_index(self) -> str:
        """The index of a sum or a product."""
        index = self.next_token
        if len(index) != 1 or not index.islower() or index in ("p", *self.names):
            raise self.error("a new one-letter index, as in sum(i, 0, m, ...),")
        return self.take(index)

    @contextmanager
    def scope_of(self, index: str) -> Iterator[None]:
        """The body of a sum or a product, which alone may use its `index`."""
        self.names.append(index)
        yield
        self.closed_indices.add(self.names.pop())


def product_of(factors: Sequence[tuple[str, SyntaxTree]]) -> SyntaxTree:
    """The tree of one or more `factors`, each with its "*" or "/". The first has "*"."""
    if len(factors) == 1:
        _, only_factor = factors[0]
        return only_factor
    return ("*", *factors)


def require_short(length: int, longest: int = LONGEST) -> None:
    """Refuse a formula of so many characters, if they are more than `longest`."""
    if length > longest:
        raise TooLargeError(f"the formula is longer than {longest:,} characters", "shorten it")


def parse(text: str, names: Collection[str], longest: int = LONGEST) -> SyntaxTree:
    """The tree of a formula in the plain notation, in p, r and the sizes `names`."""
    require_short(len(text), longest)
    text = normalised(text)
    tokens = [token for token in split(text, [*FUNCTIONS, *names]) if token.text != LINE_END]
    return FormulaParser(text, tokens, names).whole_formula()


def operands_of(tree: SyntaxTree) -> list[SyntaxTree]:
    """The trees directly below `tree`."""
    if tree[0] in ("+", "*"):
        return [operand for _, operand in tree[1:]]
    return [operand for operand in tree[1:] if isinstance(operand, tuple)]


def names_in(tree: SyntaxTree, kinds: Collection[str] = ("name", "chance")) -> Iterator[str]:
    """The variables of these `kinds` that occur in `tree`, with repeats."""
    if tree[0] in kinds:
        yield tree[1]
    for operand in operands_of(tree):
        yield from names_in(operand, kinds)


def chances_in(tree: SyntaxTree) -> set[str]:
    """Which of the reliabilities p and r occur in `tree`."""
    return set(names_in(tree, ["chance"]))


class Undefined(InputError):
    """A formula has no value, as with 0/0 or (-1)!."""


class _UndefinedExponent(Undefined):
    """The exponent of p or r has no value. That does no harm in a term whose count is 0.

    For example, C(n,4) p^(n-4)! is 0 at n = 3.
    """


class Evaluator:
    """Evaluates formulas to polynomials in p and r, within one limit on work.

    The same code serves one size, where all numbers are rational, and a whole region of sizes,
    where they may be `NormalForm`s.
    """

    def __init__(self, work: WorkLimit | None = None) -> None:
        self.work = work or WorkLimit()
        self._scope: Mapping[str, SymbolicNumber] = {}  # the value of each variable
        self._cache: dict[SyntaxTree, SymbolicTerms] = {}  # of subtrees, in this scope

    def value(self, tree: SyntaxTree, sizes: Mapping[str, int]) -> Terms:
        """The formula at these `sizes`, which may also give a value to p or r."""
        return cast(Terms, self.form(tree, sizes))

    def form(self, tree: SyntaxTree, scope: Mapping[str, SymbolicNumber]) -> SymbolicTerms:
        """The formula's normal form, which is its value at every size that `scope` stands for."""
        if scope != self._scope:
            self._scope = scope
            self._cache = {}
        return self._evaluate(tree)

    def _evaluate(self, tree: SyntaxTree) -> SymbolicTerms:
        self.work.spend(2)
        kind = tree[0]
        if kind == "number":
            return _constant(tree[1])
        if kind == "chance" and tree[1] not in self._scope:
            return {_CHANCES[tree[1]]: 1}
        if kind in ("name", "chance"):
            return _constant(self._scope[tree[1]])
        terms = self._cache.get(tree)
        if terms is None:
            terms = self._operation(tree)
            self._cache[tree] = terms
        return terms

    def _operation(self, tree: SyntaxTree) -> SymbolicTerms:
        """The value of a tree that is no leaf."""
        operator, *operands = tree
        if operator == "+":
            return self._add(operands)
        if operator == "*":
            return self._product(operands)
        if operator == "sum":
            summands = self._bodies(*operands)
            return self._collect(term for summand in summands for term in summand.items())
        if operator == "prod":
            return reduce(self._multiply, self._bodies(*operands), _constant(1))
        if operator == "factorial":
            return _constant(self._factorial(self._whole_number(operands[0])))
        if operator in ("C", "A"):
            a, b = map(self._whole_number, operands)
            return _constant(self._selections(a, b, ordered=operator == "A"))

        base_tree, exponent_tree = operands
        base = self._evaluate(base_tree)
        try:
            exponent = self._number(
                exponent_tree, "an exponent; it must be a polynomial in p and r"
            )
        except Undefined as cause:
            error = _UndefinedExponent if chances_in(base_tree) else Undefined
            raise error.caused_by(cause) from None
        return self._power(base, exponent)

    def _evaluate_strictly(self, tree: SyntaxTree) -> SymbolicTerms:
        """The value of a part, such as a divisor, in which no count of 0 excuses an exponent."""
        try:
            return self._evaluate(tree)
        except _UndefinedExponent as cause:
            raise Undefined(str(cause)) from None

    def _number(self, tree: SyntaxTree, place: str) -> SymbolicNumber:
        """The value of a part that must be free of p and r. `place` names it in the error."""
        terms = self._evaluate_strictly(tree)
        if terms.keys() - {CONSTANT}:
            raise InputError(f"the formula has {min(chances_in(tree))} in {place}")
        return terms.get(CONSTANT, 0)

    def _whole_number(self, tree: SyntaxTree) -> WholeNumber:
        return _require_whole(self._number(tree, "C, A, ! or the ends of a sum; take it out"))

    def _factorial(self, a: WholeNumber) -> SymbolicNumber:
        is_defined = a >= 0 if isinstance(a, int) else a.algebra.nonnegative(a)
        if not is_defined:
            raise Undefined("the formula takes the factorial of a negative number")
        if isinstance(a, NormalForm):
            return a.algebra.factorial(a)
        return self._selections(a, a, ordered=True)

    def _selections(self, a: WholeNumber, b: WholeNumber, ordered: bool) -> SymbolicNumber:
        """A(a, b) if `ordered`, or else C(a, b). Both are 0 unless 0 <= b <= a."""
        if algebra := _algebra_of(a, b):
            return algebra.selections(a, b, ordered)
        assert isinstance(a, int) and isinstance(b, int)
        if not 0 <= b <= a:
            return 0
        factor_count = b if ordered else min(b, a - b)
        self.work.spend_on_number(factor_count * a.bit_length())
        return math.perm(a, b) if ordered else math.comb(a, b)

    def _bodies(
        self, index: str, first: SyntaxTree, last: SyntaxTree, body: SyntaxTree
    ) -> list[SymbolicTerms]:
        """`body` for each `index` from `first` to `last`. Their number must be constant."""
        start = self._whole_number(first)
        length = self._whole_number(last) + -start + 1
        if isinstance(length, NormalForm):
            if length.algebra.nonnegative(length + -1):
                raise OutOfReach("the formula has a sum of unbounded length")
            return []  # it is empty on the whole region
        self.work.spend(10 * max(int(length), 0))
        scopes = ({**self._scope, index: start + i} for i in range(int(length)))
        return _evaluate_all(partial(Evaluator(self.work).form, body, scope) for scope in scopes)

    def _add(self, signed_trees: list[tuple[str, SyntaxTree]]) -> SymbolicTerms:
        summands = _evaluate_all(partial(self._evaluate, tree) for _, tree in signed_trees)
        return self._collect(
            (exponents, coefficient if sign == "+" else -coefficient)
            for (sign, _), summand in zip(signed_trees, summands, strict=True)
            for exponents, coefficient in summand.items()
        )

    def _collect(self, terms: Iterable[tuple[SymbolicExponents, SymbolicNumber]]) -> SymbolicTerms:
        """Add up the coefficients of equal exponents, and drop those that come to 0."""
        total: SymbolicTerms = {}
        for exponents, coefficient in terms:
            if exponents in total:
                total[exponents] = self._paid_for(total[exponents] + coefficient)
            else:
                total[exponents] = self._paid_for(coefficient)
        return {exponents: coefficient for exponents, coefficient in total.items() if coefficient}

    def _paid_for(self, number: SymbolicNumber) -> SymbolicNumber:
        """Pay for a number that has been computed, and return it, as an int if it is one."""
        self.work.spend(1 if isinstance(number, int) else 5)
        if isinstance(number, NormalForm):
            return number
        bits = number.numerator.bit_length() + number.denominator.bit_length()
        if bits > _CHEAP_BITS:
            self.work.spend_on_number(bits)
        return number.numerator if number.denominator == 1 else number

    def _product(self, factors: list[tuple[str, SyntaxTree]]) -> SymbolicTerms:
        """The product of `factors`. If it is 0, an undefined exponent of p or r is no error."""
        product: SymbolicTerms = {CONSTANT: 1}
        undefined_exponent = None
        for operator, factor in factors:
            if operator == "/":
                reciprocal = self._power(self._evaluate_strictly(factor), -1)
                product = self._multiply(product, reciprocal)
                continue
            is_power_of_chance = factor[0] == "^" and factor[1][0] == "chance"
            if not product and is_power_of_chance:
                continue  # the count is 0, so the exponent does not matter
            try:
                product = self._multiply(product, self._evaluate(factor))
            except _UndefinedExponent as cause:
                undefined_exponent = cause  # a later factor may still be 0
        if product and undefined_exponent:
            raise undefined_exponent
        return product

    def _multiply(self, left: SymbolicTerms, right: SymbolicTerms) -> SymbolicTerms:
        if left == {CONSTANT: 1}:
            return right
        self.work.spend(2 * len(left) * len(right))
        return self._collect(
            ((self._plus(left_a, right_a), self._plus(left_b, right_b)), left_c * right_c)
            for (left_a, left_b), left_c in left.items()
            for (right_a, right_b), right_c in right.items()
        )

    def _plus(self, first: SymbolicNumber, second: SymbolicNumber) -> SymbolicNumber:
        """The sum of two exponents. Adding 0 is free."""
        if not first:
            return second
        if not second:
            return first
        return self._paid_for(first + second)

    def _power(self, base: SymbolicTerms, exponent: SymbolicNumber) -> SymbolicTerms:
        if len(base) <= 1:
            return self._power_of_term(base, exponent)
        factor_count = _require_whole(exponent)
        if isinstance(factor_count, NormalForm):
            raise OutOfReach("the formula has a power of unbounded length")
        if factor_count < 0:
            raise InputError("the formula divides by a sum in p or r", "it must be a polynomial")
        self.work.spend(100 * factor_count)
        power: SymbolicTerms = {CONSTANT: 1}
        for _ in range(factor_count):
            power = self._multiply(power, base)
        return power

    def _power_of_term(self, base: SymbolicTerms, exponent: SymbolicNumber) -> SymbolicTerms:
        """A power of 0 or of one term c * p^a * r^b. If c is 1, the exponent need not be whole."""
        (a, b), c = next(iter(base.items()), (CONSTANT, 0))
        if c != 1:
            c = self._paid_for(self._power_of_number(c, _require_whole(exponent)))
        a = self._paid_for(a * exponent)
        if b:
            b = self._paid_for(b * exponent)
        return {(a, b): c} if c else {}

    def _power_of_number(self, base: SymbolicNumber, exponent: WholeNumber) -> SymbolicNumber:
        if algebra := _algebra_of(base, exponent):
            return algebra.power(base, exponent)
        assert not isinstance(base, NormalForm) and isinstance(exponent, int)
        # The powers of 0 and -1 are known at once, however large the exponent.
        if base == 0:
            if exponent < 0:
                raise Undefined("the formula divides by 0")
            return 1 if exponent == 0 else 0
        if base == -1:
            return -1 if exponent % 2 else 1
        bits_per_factor = (abs(base.numerator) * base.denominator - 1).bit_length()
        self.work.spend_on_number(abs(exponent) * bits_per_factor)
        return Fraction(base) ** exponent


def _evaluate_all(summands: Iterable[Callable[[], SymbolicTerms]]) -> list[SymbolicTerms]:
    """The values of the summands of a sum.

    An undefined exponent may still be excused by a factor of 0 outside the sum. So it is raised
    only at the end, where it cannot hide an error of another summand that has no excuse.
    """
    evaluated = []
    undefined_exponent = None
    for evaluate in summands:
        try:
            evaluated.append(evaluate())
        except _UndefinedExponent as cause:
            undefined_exponent = cause
    if undefined_exponent:
        raise undefined_exponent
    return evaluated


def _algebra_of(*numbers: SymbolicNumber) -> Algebra | None:
    """The algebra of those `numbers` that vary with the size, or None if all are constant."""
    for number in numbers:
        if isinstance(number, NormalForm):
            return number.algebra
    return None


def _constant(number: SymbolicNumber) -> SymbolicTerms:
    return {CONSTANT: number} if number else {}


def _require_whole(number: SymbolicNumber) -> WholeNumber:
    if isinstance(number, NormalForm):
        return number.algebra.whole(number)
    if number.denominator != 1:
        raise Undefined("the formula has a fraction where ^, !, C, A or sum needs a whole number")
    return int(number)
