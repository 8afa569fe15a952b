"""A registry asks only the engines that know the case."""

from types import SimpleNamespace

import pytest

from subrel.engines.engine import Product, Registry
from subrel.engines.plan import Plan
from subrel.engines.query import Query
from subrel.errors import TooLargeError
from subrel.model.rules import COUNTING, Counting, Packing


def offering(name, seconds):
    return lambda query: [Plan(name, seconds, list)]


def test_the_fastest_engine_that_applies_gives_the_route_and_its_method():
    registry = Registry()
    product = Product("a number", good_enough=0)
    registry.add(product, offering("slow", 9), "exact", (Counting,))
    registry.add(product, offering("for another rule", 1), "exact", (Packing,))
    registry.add(product, offering("not here", 2), "exact", (Counting,), where=lambda case: False)
    registry.add(product, offering("quick", 3), "bounds", (Packing, Counting))
    query = Query(SimpleNamespace(rule=COUNTING))
    assert [route.name for route in registry.routes(product, query)] == ["slow", "quick"]
    best = registry.best(product, query)
    assert (best.name, best.method) == ("quick", "bounds")
    with pytest.raises(TooLargeError, match="no engine gives another number"):
        registry.require(Product("another number"), query)
