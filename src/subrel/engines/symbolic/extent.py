"""How far out a formula can change its behaviour, judging by its degree and its constants.

A false claim may hold at all small sizes: C(n - 100, 50) is 0 below n = 150, and a polynomial of
degree 20 can be 0 at 20 sizes. So a claim without a proof is tested that far. This is a heuristic,
and no proof rests on it.
"""

from __future__ import annotations

from collections.abc import Mapping

from subrel.engines.symbolic.notation import CONSTANT, Evaluator, SyntaxTree, names_in, operands_of
from subrel.engines.symbolic.work import WorkLimit
from subrel.errors import SubrelError

_STEPS_FOR_CONSTANTS = 200_000  # a choice: about a fifth of a second


class Extent:
    """The degree and the constants of a formula, in which the names in `fixed` have those values.

    Attributes:
        degree: Its degree in the other sizes, roughly as if it were a polynomial.
        constants: The constant of each of its parts, without sign. Those in a sum, in C or in A
            add up, so n - 100 - 50 and C(n - 100, 50) both have 150.
    """

    def __init__(self, tree: SyntaxTree, fixed: Mapping[str, int]) -> None:
        self._fixed = fixed
        self._evaluator = Evaluator(WorkLimit(_STEPS_FOR_CONSTANTS))
        self.constants: set[int] = set()
        self.degree, _ = self._degree_and_constant(tree)

    def _magnitude(self, tree: SyntaxTree) -> int | None:
        """The absolute value of a part, or None if it varies or cannot be evaluated."""
        if any(name not in self._fixed for name in names_in(tree)):
            return None
        try:
            terms = self._evaluator.value(tree, self._fixed)
        except SubrelError:
            return None
        return abs(int(terms.get(CONSTANT, 0)))

    def _degree_and_constant(self, tree: SyntaxTree) -> tuple[int, int]:
        """The degree and the constant of a part. Every constant on the way joins `constants`."""
        operands = [self._degree_and_constant(operand) for operand in operands_of(tree)]
        degrees = [degree for degree, _ in operands]
        constants = [constant for _, constant in operands]
        operator = tree[0]
        magnitude = self._magnitude(tree)
        constant = 0
        if magnitude is not None:
            degree = 0
            constant = magnitude
        elif operator == "name":
            degree = 1
        elif operator == "chance":
            degree = 0
        elif operator == "+":
            degree = max(degrees)
            constant = sum(constants)
        else:
            degree = sum(degrees)
            if operator in ("^", "C", "A") and degrees[1] == 0:
                degree *= constants[1]  # n^5, C(n,5) and A(n,5) all have five factors
            if operator in ("C", "A"):
                constant = sum(constants)
        self.constants.add(constant)
        return degree, constant
