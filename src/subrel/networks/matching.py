"""Finding every copy of a pattern graph in a host graph, by backtracking.

General libraries return each copy once for every automorphism of the pattern, and a hypercube has
thousands. Here order conditions (Grochow and Kellis, 2007) let one mapping through for each copy:
a node's image must be the smallest in its orbit under the automorphisms that fix earlier nodes.
"""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from subrel.model.sets import Array, Incidence, incidence, row
from subrel.runtime.jit import inline, kernel

STEPS_PER_CALL = 5_000_000
SECONDS_PER_STEP = 1.5e-8


class _Rules(NamedTuple):
    """What the image of each pattern node, in search order, must satisfy."""

    degree: Array
    back_starts: Array  # earlier neighbours
    back: Array
    above_starts: Array  # earlier nodes whose image must be smaller
    above: Array
    forced: Array  # the only allowed image, or -1
    induced: bool


@inline
def _fits(starts: Array, targets: Array, rules: _Rules, image: Array, used: Array, d: int) -> bool:
    node = image[d]
    if used[node] or starts[node + 1] - starts[node] < rules.degree[d]:
        return False
    if rules.forced[d] >= 0 and rules.forced[d] != node:
        return False
    for i in range(rules.above_starts[d], rules.above_starts[d + 1]):
        if node < image[rules.above[i]]:
            return False
    for i in range(rules.back_starts[d] + 1, rules.back_starts[d + 1]):
        wanted, low, high = image[rules.back[i]], starts[node], starts[node + 1]
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if targets[middle] <= wanted else (low, middle)
        if targets[low] != wanted:
            return False
    if rules.induced:
        placed = 0
        for i in range(starts[node], starts[node + 1]):
            placed += used[targets[i]]
        return bool(placed == rules.back_starts[d + 1] - rules.back_starts[d])
    return True


@kernel
def _advance(
    starts: Array,
    targets: Array,
    rules: _Rules,
    image: Array,
    cursor: Array,
    used: Array,
    d: int,
    found: Array,
) -> tuple[int, int, int]:
    """Go on from depth `d` until `found` is full. Returns the depth (-1 at the end), the number
    of copies found and the steps taken."""
    count = steps = 0
    while d >= 0 and count < len(found) and steps < STEPS_PER_CALL:
        steps += 1
        if rules.back_starts[d] == rules.back_starts[d + 1]:
            node = cursor[d] if cursor[d] < len(used) else -1
        else:
            anchor = image[rules.back[rules.back_starts[d]]]
            at = starts[anchor] + cursor[d]
            node = targets[at] if at < starts[anchor + 1] else -1
        if node < 0:
            cursor[d] = 0
            d -= 1
            if d >= 0:
                used[image[d]] = 0
            continue
        cursor[d] += 1
        image[d] = node
        if not _fits(starts, targets, rules, image, used, d):
            continue
        if d == len(image) - 1:
            for i in range(len(image)):
                found[count, i] = image[i]
            count += 1
        else:
            used[node] = 1
            d += 1
    return d, count, steps


def _search(host: Incidence, rules: _Rules, chunk: int) -> Iterator[tuple[Array, int]]:
    size, depth = len(rules.degree), 0
    image, cursor = np.zeros(size, np.int64), np.zeros(size, np.int64)
    used = np.zeros(host.shape[0], np.uint8)
    starts, targets = host.indptr.astype(np.int64), host.indices.astype(np.int64)
    while depth >= 0:
        found = np.empty((chunk, size), np.int32)
        depth, count, steps = _advance(starts, targets, rules, image, cursor, used, depth, found)
        yield found[:count].copy(), steps


def _order(pattern: Incidence) -> list[int]:
    """An order of the pattern's nodes that closes cycles early, which prunes the search."""
    near = [row(pattern, node).tolist() for node in range(pattern.shape[0])]
    placed: dict[int, None] = {}
    while len(placed) < len(near):
        waiting = (node for node in range(len(near)) if node not in placed)
        best = max(waiting, key=lambda v: (sum(u in placed for u in near[v]), len(near[v])))
        closes = sum(u in placed for u in near[best]) != 1
        placed.update(dict.fromkeys([best] if closes else _shortest_ear(near, placed) or [best]))
    return list(placed)


def _shortest_ear(near: list[list[int]], placed: dict[int, None]) -> list[int]:
    """A short path of new nodes whose two ends touch placed nodes, or an empty list."""
    paths = {v: [v] for u in placed for v in near[u] if v not in placed}
    queue = deque(paths)
    while queue:
        node = queue.popleft()
        for other in near[node]:
            if other in paths and paths[other][0] != paths[node][0]:
                return paths[node] + paths[other][::-1]
            if other not in paths and other not in placed:
                paths[other] = [*paths[node], other]
                queue.append(other)
    return []


def _rules(pattern: Incidence, above: list[list[int]], forced: Array, induced: bool) -> _Rules:
    size = pattern.shape[0]
    back = incidence([[u for u in row(pattern, v) if u < v] for v in range(size)], size)
    smaller = incidence(above, size)
    arrays = np.diff(pattern.indptr), back.indptr, back.indices, smaller.indptr, smaller.indices
    degree, back_starts, earlier, above_starts, lower = (a.astype(np.int64) for a in arrays)
    return _Rules(
        degree=degree,
        back_starts=back_starts,
        back=earlier,
        above_starts=above_starts,
        above=lower,
        forced=forced,
        induced=induced,
    )


def _order_conditions(pattern: Incidence) -> list[list[int]]:
    """For each node, the earlier nodes whose image must be smaller.

    Leaving a condition out only lets a copy through twice, so hard tests are given up.
    """
    size = pattern.shape[0]
    above: list[list[int]] = [[] for _ in range(size)]
    free = _rules(pattern, above, np.full(size, -1), True)
    adjacent, allowance = pattern.toarray(), 20 * STEPS_PER_CALL
    for node in range(size):
        alike = (adjacent[:, :node] == adjacent[node, :node]).all(axis=1)
        for other in np.flatnonzero(alike & (free.degree == free.degree[node])):
            if other > node and allowance > 0:
                forced = np.r_[np.arange(node), other, np.full(size - node - 1, -1)]
                found, steps = next(_search(pattern, free._replace(forced=forced), 1))
                above[other] += [node] * len(found)
                allowance -= steps + 5000
    return above


def mappings(host: Incidence, pattern: Incidence, induced: bool) -> Iterator[tuple[Array, int]]:
    """Chunks of mappings from the pattern's nodes to the host's, with the steps that each took.

    Both graphs are symmetric adjacency matrices with sorted rows.
    """
    order = _order(pattern)
    ordered = pattern[order][:, order]
    ordered.sort_indices()
    rules = _rules(ordered, _order_conditions(ordered), np.full(len(order), -1), induced)
    for found, steps in _search(host, rules, 1 + 2**20 // len(order)):
        yield found[:, np.argsort(order)], steps
