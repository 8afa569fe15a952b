"""Normal forms of numbers that depend on the size, valid at every size of one region.

A *size* is a value for each parameter of a family, such as n and k. On a region of sizes (see
`regions`), each parameter is linear in whole variables x_i >= 0.

A *normal form* is a quotient of integer polynomials in those variables and in *symbols*. A symbol
stands for a whole number >= 1 that is no polynomial: a factorial such as (x+3)!, or a power such as
2^x or (y+2)^x. Related numbers share a symbol: if s is (x+3)!, then (x+4)! is (x+4) s.

The quotient is kept in lowest terms, with a positive leading coefficient in the denominator. Equal
forms are equal numbers at every size of the region. The converse may fail, since symbols are
treated as unrelated, and no proof rests on it.

Each rewriting needs a sign: a divisor is not 0, a factorial's argument is not negative, C(a,b) is
a polynomial in a only where a >= 0. A polynomial with a constant term, all of whose coefficients
have one sign, has that sign on the whole region. For any other, such as x - 3, the region is split.
docs/formulas.md describes the proofs.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable
from fractions import Fraction
from functools import cached_property
from itertools import product

from flint import fmpz, fmpz_mpoly, fmpz_mpoly_ctx

from subrel.engines.symbolic.regions import Region, SplitRegion
from subrel.engines.symbolic.work import OutOfReach, WorkLimit

# These limits are choices. They trade the time of an attempt against the claims that get a proof.
_MOST_SYMBOLS = 12
_MOST_TERMS = 100_000  # that a polynomial could have, going by its degrees
_MOST_FACTORS = 40  # that are multiplied out for a factorial or a binomial coefficient
_MOST_FACTORS_OF_A = 16  # that are multiplied out for A(a,b); beyond, it is a!/(a-b)!
_MOST_BITS_TO_FACTOR = 64  # of the constant in the base of a power


def _no_form() -> OutOfReach:
    return OutOfReach("the formula has no normal form")


class NormalForm:
    """A number that varies with the size, as a quotient of polynomials in lowest terms.

    Arithmetic gives an int or a Fraction where the outcome is constant. There is no subtraction:
    write ``a + -b``.
    """

    def __init__(self, algebra: Algebra, numerator: fmpz_mpoly, denominator: fmpz_mpoly) -> None:
        self.algebra = algebra
        self.numerator = numerator
        self.denominator = denominator

    def __add__(self, other: SymbolicNumber) -> SymbolicNumber:
        numerator, denominator = self.algebra.as_quotient(other)
        if denominator == self.denominator:
            return self.algebra.quotient(self.numerator + numerator, denominator)
        times = self.algebra.times
        total = times(self.numerator, denominator) + times(numerator, self.denominator)
        return self.algebra.quotient(total, times(self.denominator, denominator))

    def __mul__(self, other: SymbolicNumber) -> SymbolicNumber:
        numerator, denominator = self.algebra.as_quotient(other)
        times = self.algebra.times
        return self.algebra.quotient(
            times(self.numerator, numerator), times(self.denominator, denominator)
        )

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> NormalForm:
        return NormalForm(self.algebra, -self.numerator, self.denominator)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, NormalForm):
            return False
        return (self.numerator, self.denominator) == (other.numerator, other.denominator)

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash(
            (len(self.numerator), self.numerator.leading_coefficient(), self.numerator.coeffs()[-1])
        )


SymbolicNumber = int | Fraction | NormalForm
WholeNumber = int | NormalForm  # one that is whole at every size of the region


def _dense_terms(polynomial: fmpz_mpoly) -> int:
    """How many terms a polynomial of these degrees could have."""
    return math.prod(int(degree) + 1 for degree in polynomial.degrees() if degree > 0)


def _constant_term(polynomial: fmpz_mpoly) -> int:
    return int(polynomial[(0,) * polynomial.context().nvars()])


class Algebra:
    """The arithmetic of normal forms on one region, paid for from `work`.

    A method raises `SplitRegion` if its answer varies over the region, and `OutOfReach` if it
    finds none. The steps that it pays are rough guesses of FLINT's time.

    Attributes:
        sizes: Each parameter of the family, in terms of the region's variables.
    """

    def __init__(self, region: Region, work: WorkLimit) -> None:
        self.region = region
        self.work = work
        # The ring's first generators are the region's variables, and the rest become symbols.
        self._variable_count = len(region.directions)
        self._ring = fmpz_mpoly_ctx.get(("x", self._variable_count + _MOST_SYMBOLS), "lex")
        self._one = self._ring.constant(1)
        self._generators = self._ring.gens()
        self._symbols: dict[Hashable, NormalForm] = {}  # by what they stand for
        # For an expression e, the constants c for which (e + c)! is a symbol.
        self._factorial_offsets: dict[SymbolicNumber, list[int]] = defaultdict(list)

        self.sizes: list[SymbolicNumber] = list(region.origin)
        for generator, direction in zip(self._generators, region.directions, strict=False):
            x = NormalForm(self, generator, self._one)
            self.sizes = [size + x * step for size, step in zip(self.sizes, direction, strict=True)]

    def as_quotient(self, number: SymbolicNumber) -> tuple[fmpz_mpoly, fmpz_mpoly]:
        """The numerator and the denominator of `number`, as polynomials."""
        if isinstance(number, NormalForm):
            return number.numerator, number.denominator
        return self._ring.constant(number.numerator), self._ring.constant(number.denominator)

    def times(self, left: fmpz_mpoly, right: fmpz_mpoly) -> fmpz_mpoly:
        """The product of two polynomials, paid for."""
        self.work.spend(2 + len(left) * len(right) // 50)
        return left * right

    def quotient(self, numerator: fmpz_mpoly, denominator: fmpz_mpoly) -> SymbolicNumber:
        """The normal form of numerator / denominator, where `denominator` is nowhere 0."""
        for polynomial in (numerator, denominator):
            bits = max(map(fmpz.bit_length, polynomial.coeffs()), default=0)
            self.work.spend_on_number(bits)
            self.work.spend(5 + len(polynomial) * (500 + bits) // 2000)
            if not polynomial.is_constant() and _dense_terms(polynomial) > _MOST_TERMS:
                raise _no_form()
        if not denominator.is_one():
            if not denominator.is_constant():
                self.work.spend(_dense_terms(numerator) + _dense_terms(denominator))
            common_factor = numerator.gcd(denominator)
            if denominator.leading_coefficient() < 0:
                common_factor = -common_factor
            numerator = numerator / common_factor
            denominator = denominator / common_factor
        if not (numerator.is_constant() and denominator.is_constant()):
            return NormalForm(self, numerator, denominator)
        number = Fraction(_constant_term(numerator), _constant_term(denominator))
        return number.numerator if number.denominator == 1 else number

    def _reciprocal(self, nonzero: SymbolicNumber) -> SymbolicNumber:
        numerator, denominator = self.as_quotient(nonzero)
        return self.quotient(denominator, numerator)

    def _symbol(self, meaning: Hashable) -> NormalForm:
        """The symbol for the whole number >= 1 that `meaning` names."""
        if meaning not in self._symbols:
            if len(self._symbols) == _MOST_SYMBOLS:
                raise _no_form()
            generator = self._generators[self._variable_count + len(self._symbols)]
            self._symbols[meaning] = NormalForm(self, generator, self._one)
        return self._symbols[meaning]

    def _has_symbols(self, polynomial: fmpz_mpoly) -> bool:
        return any(polynomial.degrees()[self._variable_count :])

    def _sign(self, polynomial: fmpz_mpoly) -> int:
        """1 if `polynomial` is positive on the whole region, and -1 if it is negative on it."""
        if self._has_symbols(polynomial):
            # Write each symbol as 1 + y. Then y >= 0, like the variables.
            self.work.spend(10 * _dense_terms(polynomial))
            variables = self._generators[: self._variable_count]
            shifted_symbols = [y + 1 for y in self._generators[self._variable_count :]]
            polynomial = polynomial.compose(*variables, *shifted_symbols)
        constant = _constant_term(polynomial)
        if constant and all(coefficient * constant > 0 for coefficient in polynomial.coeffs()):
            return 1 if constant > 0 else -1
        raise self._split_for_sign(polynomial)

    def _split_for_sign(self, polynomial: fmpz_mpoly) -> SplitRegion:
        """A split of the region that brings `polynomial` nearer to having one sign on each part."""
        variables = range(self._variable_count)
        occurring = [i for i in variables if polynomial.degrees()[i] > 0]
        if polynomial.total_degree() == 1 and not self._has_symbols(polynomial):
            slopes = {i: _constant_term(polynomial.derivative(i)) for i in occurring}
            lowest = min(occurring, key=slopes.__getitem__)
            highest = max(occurring, key=slopes.__getitem__)
            if slopes[lowest] < 0 < slopes[highest]:  # as in x - y
                return SplitRegion(self.region.by_order(highest, lowest))
            # As in x - 3: past its root, one variable outweighs the constant.
            last = occurring[-1]
            past_root = abs(_constant_term(polynomial)) // abs(slopes[last]) + 1
            return SplitRegion(self.region.by_threshold(last, past_root))
        # Further out, the leading terms may decide. Go one step along some variable. Each such step
        # moves the origin, so a choice by the origin can vary from one split to the next.
        candidates = occurring or variables
        turn = max(self.region.origin) % len(candidates)
        return SplitRegion(self.region.by_threshold(candidates[turn], 1))

    def _factors(self, polynomial: fmpz_mpoly) -> tuple[int, list[tuple[NormalForm, int]]]:
        """`polynomial` as a constant and (factor, power) pairs. Each factor is >= 1 everywhere."""
        total_degree = int(polynomial.total_degree())
        self.work.spend(20 * _dense_terms(polynomial) * (1 + total_degree // 4))
        content, factors = polynomial.factor()
        constant = int(content)
        positive_factors = []
        for factor, power in factors:
            sign = self._sign(factor)
            constant *= sign ** int(power)
            positive_factors.append((NormalForm(self, sign * factor, self._one), int(power)))
        return constant, positive_factors

    def nonnegative(self, number: SymbolicNumber) -> bool:
        """For a whole number: True if it is >= 0 on the whole region, and False if it is < 0."""
        if not isinstance(number, NormalForm):
            return number >= 0
        # This is the sign of number + 1/2, which is never 0.
        return self._sign(2 * number.numerator + number.denominator) > 0

    def whole(self, number: NormalForm) -> NormalForm:
        """`number` itself, once it is shown to be whole on the whole region."""
        if not number.denominator.is_constant():
            raise _no_form()
        divisor = _constant_term(number.denominator)
        if divisor > 1:
            # A polynomial of degree d that is whole at 0, 1, ..., d is whole at every integer.
            self.work.spend(_dense_terms(number.numerator) * (20 + len(number.numerator) // 4))
            grid = product(*(range(int(degree) + 1) for degree in number.numerator.degrees()))
            if any(number.numerator(*point) % divisor for point in grid):
                raise _no_form()
        return number

    def power(self, base: SymbolicNumber, exponent: WholeNumber) -> SymbolicNumber:
        """`base` to the power `exponent`."""
        if isinstance(exponent, NormalForm):
            return self._exponential(base, exponent)
        if exponent < 0:
            numerator, _ = self.as_quotient(base)
            self._factors(numerator)  # splits the region unless every factor is nowhere 0
            base = self._reciprocal(base)
        power: SymbolicNumber = 1
        for bit in f"{abs(exponent):b}":  # square and multiply
            power = power * power * (base if bit == "1" else 1)
            power = self.quotient(*self.as_quotient(power))  # pays for constants too
        return power

    def _exponential(self, base: SymbolicNumber, exponent: NormalForm) -> SymbolicNumber:
        """`base` to a power that varies with the size.

        There is a symbol for each factor of the base to each monomial of the exponent. So
        12^(3x+1) becomes 12 (2^x)^6 (3^x)^3, with symbols for 2^x and 3^x.
        """
        if base == 0 and self.nonnegative(exponent + -1):
            return 0
        if base == 0 or not exponent.denominator.is_one():
            raise _no_form()
        factors = self._factors_of_base(base)
        power = self.power(base, _constant_term(exponent.numerator))
        for monomial, coefficient in exponent.numerator.terms():
            if not any(monomial):  # the constant term
                continue
            for factor, multiplicity in factors:
                if factor != -1:
                    symbol = self._symbol(("^", factor, monomial))
                    power *= self.power(symbol, multiplicity * int(coefficient))
                elif coefficient % 2:  # the sign alternates
                    if any(monomial[self._variable_count :]):
                        raise _no_form()
                    raise SplitRegion(self.region.by_parity(monomial.index(max(monomial))))
        return power

    def _factors_of_base(self, base: SymbolicNumber) -> list[tuple[WholeNumber, int]]:
        """`base` as (factor, multiplicity) pairs: primes, positive polynomials, and -1.

        Those of the denominator have negative multiplicities.
        """
        factors: list[tuple[WholeNumber, int]] = []
        for polynomial, sign in zip(self.as_quotient(base), (1, -1), strict=True):
            constant, varying_factors = self._factors(polynomial)
            if constant.bit_length() > _MOST_BITS_TO_FACTOR:
                raise _no_form()
            primes = fmpz(abs(constant)).factor()
            factors += [(int(prime), sign * power) for prime, power in primes]
            factors += [(factor, sign * power) for factor, power in varying_factors]
            if constant < 0:
                factors.append((-1, 1))
        return factors

    def _falling_factorial(self, first: SymbolicNumber, count: int) -> SymbolicNumber:
        """The product of the `count` factors first, first - 1, ..."""
        falling: SymbolicNumber = 1
        for i in range(count):
            falling *= first + -i
        return falling

    def factorial(self, number: WholeNumber) -> SymbolicNumber:
        """The factorial of a number >= 0, by the symbol of a nearby factorial if there is one."""
        if isinstance(number, int):
            self.work.spend_on_number(number * number.bit_length())
            return math.factorial(number)
        offset = _constant_term(number.numerator) // _constant_term(number.denominator)
        varying_part = number + -offset
        symbol_offset = self._nearby_offset(varying_part, offset)
        symbol = self._symbol(("!", varying_part + symbol_offset))
        if offset >= symbol_offset:
            return symbol * self._falling_factorial(number, offset - symbol_offset)
        surplus = self._falling_factorial(varying_part + symbol_offset, symbol_offset - offset)
        return symbol * self._reciprocal(surplus)

    def _nearby_offset(self, varying_part: SymbolicNumber, offset: int) -> int:
        """A constant c near `offset`, such that (`varying_part` + c)! is or becomes a symbol."""
        offsets = self._factorial_offsets[varying_part]
        for earlier in offsets:
            if abs(earlier - offset) <= _MOST_FACTORS:
                return earlier
        offsets.append(offset)
        return offset

    def selections(self, a: WholeNumber, b: WholeNumber, ordered: bool) -> SymbolicNumber:
        """A(a, b) = a!/(a-b)! if `ordered`, or else C(a, b). Both are 0 unless 0 <= b <= a."""
        if not self.nonnegative(b):
            return 0
        most_factors = _MOST_FACTORS_OF_A if ordered else _MOST_FACTORS
        if isinstance(b, int) and b <= most_factors:
            # For 0 <= a < b, one of the factors is 0.
            arrangements = self._falling_factorial(a, b) if self.nonnegative(a) else 0
        else:
            unchosen = a + -b
            assert not isinstance(unchosen, Fraction)
            try:
                if not self.nonnegative(unchosen):
                    return 0
            except SplitRegion:
                if isinstance(b, NormalForm) or b <= _MOST_FACTORS:
                    raise
                # The split could have b parts. Take a symbol instead, which must be at least 1.
                return self._symbol(("selections + 1", a, b, ordered)) + -1
            arrangements = self.factorial(a) * self._reciprocal(self.factorial(unchosen))
        if ordered:
            return arrangements
        return arrangements * self._reciprocal(self.factorial(b))
