"""Normal forms of numbers that depend on the size, valid at every size of one region.

A form is a quotient of polynomials in the region's variables x >= 0 and in symbols, which stand
for whole numbers >= 1: factorials such as (x+3)!, and powers such as 2^x or (y+2)^x. It is kept in
lowest terms, so equal forms are equal numbers. The converse may fail, and no proof rests on it.

Each rewriting needs a sign: a divisor is not 0, a factorial's argument is not negative, C(a,b) is
a polynomial only where a >= 0. A polynomial whose coefficients share one sign has that sign on the
whole region. For any other, the region is cut.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable
from fractions import Fraction
from functools import cached_property
from itertools import product

from flint import fmpz, fmpz_mpoly, fmpz_mpoly_ctx

from subrel.engines.symbolic.regions import Cut, Region
from subrel.engines.symbolic.work import OutOfReach, WorkLimit

_SYMBOLS = 12
_MOST_TERMS = 100_000  # that a polynomial of given degrees could have
_MOST_FACTORS = 40  # that are multiplied out for a factorial or a binomial coefficient
_FEW_FACTORS = 16  # the same for A(a,b), which is otherwise written as a!/(a-b)!


def _no_form() -> OutOfReach:
    return OutOfReach("the formula has no normal form")


class Form:
    """A number that is not constant. Arithmetic gives an int or a Fraction for one that is."""

    def __init__(self, algebra: Algebra, top: fmpz_mpoly, bottom: fmpz_mpoly) -> None:
        self.algebra, self.top, self.bottom = algebra, top, bottom

    def __add__(self, other: Scalar) -> Scalar:
        (top, bottom), times = self.algebra.parts(other), self.algebra.times
        if bottom == self.bottom:
            return self.algebra.quotient(self.top + top, bottom)
        total = times(self.top, bottom) + times(top, self.bottom)
        return self.algebra.quotient(total, times(self.bottom, bottom))

    def __mul__(self, other: Scalar) -> Scalar:
        (top, bottom), times = self.algebra.parts(other), self.algebra.times
        return self.algebra.quotient(times(self.top, top), times(self.bottom, bottom))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Form:
        return Form(self.algebra, -self.top, self.bottom)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Form) and (self.top, self.bottom) == (other.top, other.bottom)

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash((len(self.top), self.top.leading_coefficient(), self.top.coeffs()[-1]))


Scalar = int | Fraction | Form


def _room(polynomial: fmpz_mpoly) -> int:
    return math.prod(int(degree) + 1 for degree in polynomial.degrees() if degree > 0)


def _constant_term(polynomial: fmpz_mpoly) -> int:
    return int(polynomial[(0,) * polynomial.context().nvars()])


class Algebra:
    """The forms on one region. `sizes` are those of the parameters.

    A method raises `Cut` if its answer varies over the region, and `OutOfReach` if it has none.
    """

    def __init__(self, region: Region, work: WorkLimit) -> None:
        self.region, self.work, self.variables = region, work, len(region.directions)
        self.ring = fmpz_mpoly_ctx.get(("x", self.variables + _SYMBOLS), "lex")
        self.one, self.generators = self.ring.constant(1), self.ring.gens()
        self.symbols: dict[Hashable, Form] = {}
        self.factorials: dict[Scalar, list[int]] = defaultdict(list)
        steps = [Form(self, x, self.one) for x in self.generators[: self.variables]]
        self.sizes: list[Scalar] = list(region.origin)
        for step, direction in zip(steps, region.directions, strict=True):
            self.sizes = [size + step * d for size, d in zip(self.sizes, direction, strict=True)]

    def parts(self, number: Scalar) -> tuple[fmpz_mpoly, fmpz_mpoly]:
        """The numerator and the denominator."""
        if isinstance(number, Form):
            return number.top, number.bottom
        return self.ring.constant(number.numerator), self.ring.constant(number.denominator)

    def times(self, left: fmpz_mpoly, right: fmpz_mpoly) -> fmpz_mpoly:
        """A product, within the allowance."""
        self.work.spend(2 + len(left) * len(right) // 50)
        return left * right

    def quotient(self, top: fmpz_mpoly, bottom: fmpz_mpoly) -> Scalar:
        """The form of top / bottom, where `bottom` is nowhere 0."""
        for polynomial in (top, bottom):
            bits = max(map(fmpz.bit_length, polynomial.coeffs()), default=0)
            self.work.fits(bits)
            self.work.spend(5 + len(polynomial) * (500 + bits) // 2000)
            if not polynomial.is_constant() and _room(polynomial) > _MOST_TERMS:
                raise _no_form()
        if not bottom.is_one():
            self.work.spend(0 if bottom.is_constant() else _room(top) + _room(bottom))
            common = top.gcd(bottom) * (1 if bottom.leading_coefficient() > 0 else -1)
            top, bottom = top / common, bottom / common
        if not (top.is_constant() and bottom.is_constant()):
            return Form(self, top, bottom)
        number = Fraction(_constant_term(top), _constant_term(bottom))
        return number.numerator if number.denominator == 1 else number

    def _symbol(self, meaning: Hashable) -> Form:
        if meaning not in self.symbols:
            if len(self.symbols) == _SYMBOLS:
                raise _no_form()
            generator = self.generators[self.variables + len(self.symbols)]
            self.symbols[meaning] = Form(self, generator, self.one)
        return self.symbols[meaning]

    def _sign(self, polynomial: fmpz_mpoly) -> int:
        """1 if it is positive on the whole region, and -1 if it is negative."""
        if any(polynomial.degrees()[self.variables :]):  # write each symbol as 1 + something >= 0
            self.work.spend(10 * _room(polynomial))
            shifted = [x + int(i >= self.variables) for i, x in enumerate(self.generators)]
            polynomial = polynomial.compose(*shifted)
        constant = _constant_term(polynomial)
        if constant and all(c * constant > 0 for c in polynomial.coeffs()):
            return 1 if constant > 0 else -1
        used = [i for i in range(self.variables) if polynomial.degrees()[i] > 0]
        if polynomial.total_degree() == 1 and not any(polynomial.degrees()[self.variables :]):
            slopes = {i: _constant_term(polynomial.derivative(i)) for i in used}
            low, high = min(used, key=slopes.__getitem__), max(used, key=slopes.__getitem__)
            if slopes[low] < 0 < slopes[high]:
                raise Cut(self.region.by_order(high, low))
            raise Cut(
                self.region.by_threshold(used[-1], abs(constant) // abs(slopes[used[-1]]) + 1)
            )
        # Further out, the leading terms may decide. Each variable has its turn.
        turns = used or range(self.variables)
        raise Cut(self.region.by_threshold(turns[max(self.region.origin) % len(turns)], 1))

    def _factors(self, polynomial: fmpz_mpoly) -> tuple[int, list[tuple[Form, int]]]:
        """A constant, and (factor, power) for factors that are whole and positive everywhere."""
        self.work.spend(20 * _room(polynomial) * (1 + int(polynomial.total_degree()) // 4))
        constant, factors = polynomial.factor()
        signed = [(self._sign(factor), factor, int(power)) for factor, power in factors]
        return (
            int(constant) * math.prod(sign**power for sign, _, power in signed),
            [(Form(self, sign * factor, self.one), power) for sign, factor, power in signed],
        )

    def nonnegative(self, number: Scalar) -> bool:
        """For a whole number: True if it is >= 0 everywhere, and False if it is nowhere."""
        if not isinstance(number, Form):
            return number >= 0
        return self._sign(2 * number.top + number.bottom) > 0  # as number + 1/2 is never 0

    def whole(self, number: Form) -> Form:
        """`number`, which must be whole everywhere. A polynomial is, if it is up to its degrees."""
        if not number.bottom.is_constant():
            raise _no_form()
        if (divisor := _constant_term(number.bottom)) > 1:
            self.work.spend(_room(number.top) * (20 + len(number.top) // 4))
            grid = product(*(range(int(degree) + 1) for degree in number.top.degrees()))
            if any(number.top(*point) % divisor for point in grid):
                raise _no_form()
        return number

    def power(self, base: Scalar, exponent: int | Form) -> Scalar:
        """`base` to a whole power."""
        if isinstance(exponent, Form):
            return self._exponential(base, exponent)
        if exponent < 0:
            top, bottom = self.parts(base)
            self._factors(top)  # none of them vanishes
            base = self.quotient(bottom, top)
        result: Scalar = 1
        for bit in f"{abs(exponent):b}":
            result = self.quotient(*self.parts(result * result * (base if bit == "1" else 1)))
        return result

    def _exponential(self, base: Scalar, exponent: Form) -> Scalar:
        """The product of (factor ^ monomial) ^ coefficient, over the base and the exponent."""
        if base == 0 and self.nonnegative(exponent + -1):
            return 0
        if base == 0 or not exponent.bottom.is_one():
            raise _no_form()
        factors: list[tuple[int | Form, int]] = []
        for polynomial, side in zip(self.parts(base), (1, -1), strict=True):
            constant, varying = self._factors(polynomial)
            if constant.bit_length() > 64:
                raise _no_form()
            primes = [(int(prime), power) for prime, power in fmpz(abs(constant)).factor()]
            factors += [(prime, side * power) for prime, power in primes]
            factors += [(factor, side * power) for factor, power in varying]
            factors += [(-1, 1)] if constant < 0 else []
        result = self.power(base, _constant_term(exponent.top))
        for (monomial, c), (factor, power) in product(exponent.top.terms(), factors):
            if factor != -1 and any(monomial):
                result *= self.power(self._symbol(("^", factor, monomial)), power * int(c))
            elif any(monomial) and c % 2:
                if any(monomial[self.variables :]):
                    raise _no_form()
                raise Cut(self.region.by_parity(monomial.index(max(monomial))))
        return result

    def _falling(self, top: Scalar, count: int) -> Scalar:
        result: Scalar = 1
        for i in range(count):
            result *= top + -i
        return result

    def factorial(self, number: int | Form) -> Scalar:
        """The factorial of a whole number >= 0, in terms of a nearby one if there is one."""
        if isinstance(number, int):
            self.work.fits(number * number.bit_length())
            return math.factorial(number)
        offset = _constant_term(number.top) // _constant_term(number.bottom)
        offsets = self.factorials[varying := number + -offset]
        near = next((own for own in offsets if abs(own - offset) <= _MOST_FACTORS), None)
        if near is None:
            offsets.append(near := offset)
        symbol = self._symbol(("!", varying + near))
        if offset >= near:
            return symbol * self._falling(number, offset - near)
        return symbol * self._over(self._falling(varying + near, near - offset))

    def _over(self, positive: Scalar) -> Scalar:
        return self.quotient(*reversed(self.parts(positive)))

    def selections(self, top: int | Form, bottom: int | Form, ordered: bool) -> Scalar:
        """A(top, bottom) if `ordered`, or else C(top, bottom). Both are whole."""
        if not self.nonnegative(bottom):
            return 0
        if isinstance(bottom, int) and bottom <= (_FEW_FACTORS if ordered else _MOST_FACTORS):
            ways = self._falling(top, bottom) if self.nonnegative(top) else 0
        else:
            rest = top + -bottom
            assert not isinstance(rest, Fraction)
            try:
                if not self.nonnegative(rest):
                    return 0
            except Cut:
                if isinstance(bottom, Form) or bottom <= _MOST_FACTORS:
                    raise
                return self._symbol(("selections + 1", top, bottom, ordered)) + -1
            ways = self.factorial(top) * self._over(self.factorial(rest))
        return ways if ordered else ways * self._over(self.factorial(bottom))
