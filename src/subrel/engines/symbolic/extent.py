"""How far out a formula can change its behaviour, judging by its degree and its constants."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress

from subrel.engines.symbolic.notation import CONSTANT, Evaluator, SyntaxTree, names_in, operands_of
from subrel.engines.symbolic.work import WorkLimit
from subrel.errors import SubrelError


class Extent:
    """The `degree` of a formula in the sizes and its `constants`, given the values in `fixed`."""

    def __init__(self, tree: SyntaxTree, fixed: Mapping[str, int]) -> None:
        self.fixed, self.evaluator = fixed, Evaluator(WorkLimit(200_000))
        self.constants: set[int] = set()
        self.degree = self._walk(tree)[0]

    def _constant(self, tree: SyntaxTree) -> int | None:
        if all(name in self.fixed for name in names_in(tree)):
            with suppress(SubrelError):
                return abs(int(self.evaluator.value(tree, self.fixed).get(CONSTANT, 0)))
        return None

    def _walk(self, tree: SyntaxTree) -> tuple[int, int]:
        """The degree, and the constant: n - 100 - 50 and C(n - 100, 50) both have 150."""
        found = [self._walk(operand) for operand in operands_of(tree)]
        degrees, constants = [degree for degree, _ in found], [constant for _, constant in found]
        if (constant := self._constant(tree)) is not None:
            degree = 0
        elif tree[0] in ("name", "chance"):
            degree, constant = int(tree[0] == "name"), 0
        elif tree[0] == "+":
            degree, constant = max(degrees), sum(constants)
        elif tree[0] in ("C", "A"):
            degree, constant = sum(degrees) * (1 if degrees[1] else constants[1]), sum(constants)
        else:
            repeats = constants[1] if tree[0] == "^" and not degrees[1] else 1
            degree, constant = sum(degrees) * repeats, 0
        self.constants.add(constant)
        return degree, constant
