"""What an engine is, and how plans are drawn from a table of engines. `registry` has the table."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, TypeVar

from subrel.engines.plan import GOOD_ENOUGH, Plan, Route, cheapest
from subrel.engines.query import Query
from subrel.errors import TooLargeError
from subrel.model.case import Case
from subrel.model.rules import Rule
from subrel.results.record import Method

Q = TypeVar("Q", bound=Query)
T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Product(Generic[Q, T]):
    """A kind of result that engines supply, such as the value of R or a sampler of it.

    An engine takes a query of type `Q`, and its plans give a `T` when they are run. Making a plan
    can take time, so the search for the fastest ends at one of at most `good_enough` seconds.
    """

    name: str
    good_enough: float = GOOD_ENOUGH


def _always(case: Case) -> bool:
    return True


@dataclass(frozen=True)
class Engine(Generic[Q, T]):
    """A function that offers plans, and the `method` that its results are said to follow.

    It is asked only about a case that has one of its `rules`, and for which `where` holds.
    """

    plans: Callable[[Q], Iterable[Plan[T]]]
    method: Method
    rules: tuple[type[Rule], ...]
    where: Callable[[Case], bool]

    def routes(self, query: Q) -> Iterator[Route[T]]:
        """The engine's plans for `query`, each marked with its method."""
        if isinstance(query.case.rule, self.rules) and self.where(query.case):
            for plan in self.plans(query):
                yield Route(plan.name, plan.seconds, plan.run, self.method)


class Registry:
    """Engines by their product. They are asked in the order in which they were added."""

    def __init__(self) -> None:
        self._engines: dict[Product[Any, Any], list[Engine[Any, Any]]] = defaultdict(list)

    def add(
        self,
        product: Product[Q, T],
        plans: Callable[[Q], Iterable[Plan[T]]],
        method: Method,
        rules: tuple[type[Rule], ...],
        where: Callable[[Case], bool] = _always,
    ) -> None:
        """Add an engine that supplies `product`. `Engine` explains the other arguments."""
        self._engines[product].append(Engine(plans, method, rules, where))

    def engines(self, product: Product[Q, T]) -> list[Engine[Q, T]]:
        """The engines that supply `product`."""
        return list(self._engines[product])

    def routes(self, product: Product[Q, T], query: Q) -> Iterator[Route[T]]:
        """Every plan for `query`. Each is made only when it is drawn."""
        for engine in self._engines[product]:
            yield from engine.routes(query)

    def best(self, product: Product[Q, T], query: Q) -> Route[T] | None:
        """The plan that is predicted to be fastest, if there is any."""
        return cheapest(self.routes(product, query), product.good_enough)

    def require(self, product: Product[Q, T], query: Q) -> Route[T]:
        """The plan that is predicted to be fastest. Raises `TooLargeError` if there is none."""
        route = self.best(product, query)
        if route is None:
            raise TooLargeError(f"no engine gives {product.name} for this case")
        return route

    def planner(self, product: Product[Query, T]) -> Callable[[Query], Route[T] | None]:
        """A function from a query to the fastest plan for `product`, for another engine to use."""
        return partial(self.best, product)

    def supplies(self, product: Product[Q, T], rule: Rule) -> bool:
        """Whether any engine gives `product` under `rule`."""
        return any(isinstance(rule, engine.rules) for engine in self._engines[product])

    def has_method(self, method: str, rule: Rule) -> bool:
        """Whether any engine follows `method` under `rule`."""
        return any(
            engine.method == method and isinstance(rule, engine.rules)
            for engines in self._engines.values()
            for engine in engines
        )
