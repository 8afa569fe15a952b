"""Finding every copy of a pattern graph in a host graph, by backtracking.

A *mapping* gives each node of the pattern an *image* in the host, such that neighbours have
neighbouring images. The search maps the pattern's nodes in a fixed order, one at each depth.

General libraries return each copy once for every automorphism of the pattern, and a hypercube has
thousands. Here symmetry-breaking conditions (Grochow and Kellis, 2007) let one mapping through for
each copy: a node's image must be smaller than those of the other nodes in its orbit, under the
automorphisms that fix all earlier nodes.
"""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from subrel.model.sets import Array, Incidence, incidence, row
from subrel.runtime.jit import inline, kernel

SECONDS_PER_STEP = 1.5e-8  # roughly, to try one image
STEPS_PER_CALL = 5_000_000  # a choice: the caller checks its budget about every 0.1 s
_STEPS_FOR_SYMMETRIES = 20 * STEPS_PER_CALL  # a choice: beyond it, conditions are left out
_STEPS_TO_START = 5000  # what Python's share of a search counts for
_IMAGES_PER_CHUNK = 2**20  # a choice: 4 MB


class _ImageConstraints(NamedTuple):
    """What the image of each pattern node must satisfy. The nodes are numbered by their depth.

    The lists of node i begin at ``earlier_starts[i]`` and at ``smaller_starts[i]``.
    """

    degree: Array  # [node] its number of neighbours
    earlier_starts: Array
    earlier: Array  # its neighbours that are mapped before it
    smaller_starts: Array
    smaller: Array  # the earlier nodes whose images must be smaller than its image
    forced: Array  # [node] its only allowed image, or -1
    induced: bool  # whether the images may have no links beyond those of the pattern


@inline
def _fits(
    starts: Array,
    neighbours: Array,
    constraints: _ImageConstraints,
    images: Array,
    used: Array,
    depth: int,
) -> bool:
    """Whether ``images[depth]`` may follow the images before it. `_advance` has the arrays."""
    image = images[depth]
    if used[image] or starts[image + 1] - starts[image] < constraints.degree[depth]:
        return False
    if constraints.forced[depth] >= 0 and constraints.forced[depth] != image:
        return False
    for i in range(constraints.smaller_starts[depth], constraints.smaller_starts[depth + 1]):
        if image < images[constraints.smaller[i]]:
            return False
    # Skip the first earlier neighbour: the candidates are the neighbours of its image.
    for i in range(constraints.earlier_starts[depth] + 1, constraints.earlier_starts[depth + 1]):
        wanted = images[constraints.earlier[i]]
        low = starts[image]
        high = starts[image + 1]
        while high - low > 1:  # binary search
            middle = (low + high) // 2
            if neighbours[middle] <= wanted:
                low = middle
            else:
                high = middle
        if neighbours[low] != wanted:
            return False
    if constraints.induced:
        used_neighbours = 0
        for i in range(starts[image], starts[image + 1]):
            used_neighbours += used[neighbours[i]]
        in_pattern = constraints.earlier_starts[depth + 1] - constraints.earlier_starts[depth]
        return bool(used_neighbours == in_pattern)
    return True


@kernel
def _advance(
    starts: Array,
    neighbours: Array,
    constraints: _ImageConstraints,
    images: Array,
    tried: Array,
    used: Array,
    depth: int,
    chunk: Array,
) -> tuple[int, int, int]:
    """Go on with the search until it ends, `chunk` is full, or `STEPS_PER_CALL` steps are taken.

    Invariant: ``images[:depth]`` is a valid mapping of the first pattern nodes, and `used` marks
    just those images. The arrays hold the whole state, so the next call resumes from them.

    Args:
        starts, neighbours: The host. Node v has the sorted neighbours
            ``neighbours[starts[v] : starts[v + 1]]``.
        constraints: The pattern.
        images: [pattern node] Its image.
        tried: [pattern node] How many candidates for its image have been tried.
        used: [host node] 1 if it is an image.
        depth: The pattern node to map next.
        chunk: [mapping, pattern node] Takes the complete mappings.

    Returns:
        The new depth, which is -1 at the end; the rows of `chunk` filled; and the steps taken.
    """
    count = 0
    steps = 0
    while depth >= 0 and count < len(chunk) and steps < STEPS_PER_CALL:
        steps += 1
        if constraints.earlier_starts[depth] == constraints.earlier_starts[depth + 1]:
            # The node starts a component of the pattern, so every host node is a candidate.
            candidate = tried[depth] if tried[depth] < len(used) else -1
        else:
            anchor = images[constraints.earlier[constraints.earlier_starts[depth]]]
            index = starts[anchor] + tried[depth]
            candidate = neighbours[index] if index < starts[anchor + 1] else -1
        if candidate < 0:  # none is left, so go back
            tried[depth] = 0
            depth -= 1
            if depth >= 0:
                used[images[depth]] = 0
            continue
        tried[depth] += 1
        images[depth] = candidate
        if not _fits(starts, neighbours, constraints, images, used, depth):
            continue
        if depth == len(images) - 1:
            for i in range(len(images)):
                chunk[count, i] = images[i]
            count += 1
        else:
            used[candidate] = 1
            depth += 1
    return depth, count, steps


def _search(
    host: Incidence, constraints: _ImageConstraints, chunk_size: int
) -> Iterator[tuple[Array, int]]:
    """Chunks of up to `chunk_size` mappings, perhaps of none, with the steps that each took."""
    pattern_size = len(constraints.degree)
    images = np.zeros(pattern_size, np.int64)
    tried = np.zeros(pattern_size, np.int64)
    used = np.zeros(host.shape[0], np.uint8)
    starts = host.indptr.astype(np.int64)
    neighbours = host.indices.astype(np.int64)
    depth = 0
    while depth >= 0:
        chunk = np.empty((chunk_size, pattern_size), np.int32)
        depth, count, steps = _advance(
            starts, neighbours, constraints, images, tried, used, depth, chunk
        )
        yield chunk[:count].copy(), steps


def _search_order(pattern: Incidence) -> list[int]:
    """An order of the pattern's nodes that closes cycles early, which prunes the search."""
    neighbours = [row(pattern, node).tolist() for node in range(pattern.shape[0])]
    placed: dict[int, None] = {}  # an ordered set

    def placed_neighbours(node: int) -> int:
        return sum(neighbour in placed for neighbour in neighbours[node])

    while len(placed) < len(neighbours):
        waiting = (node for node in range(len(neighbours)) if node not in placed)
        best = max(waiting, key=lambda node: (placed_neighbours(node), len(neighbours[node])))
        next_nodes = [best]
        if placed_neighbours(best) == 1:  # no single node closes a cycle, but a path may
            next_nodes = _shortest_ear(neighbours, placed) or next_nodes
        placed.update(dict.fromkeys(next_nodes))
    return list(placed)


def _shortest_ear(neighbours: list[list[int]], placed: dict[int, None]) -> list[int]:
    """A short path of new nodes whose two ends touch placed nodes, or an empty list.

    Paths grow breadth first from every new node beside a placed one, until two of them meet.
    """
    path_to = {v: [v] for u in placed for v in neighbours[u] if v not in placed}
    queue = deque(path_to)
    while queue:
        node = queue.popleft()
        for other in neighbours[node]:
            if other in path_to and path_to[other][0] != path_to[node][0]:
                return path_to[node] + path_to[other][::-1]
            if other not in path_to and other not in placed:
                path_to[other] = [*path_to[node], other]
                queue.append(other)
    return []


def _constraints(pattern: Incidence, smaller: list[list[int]], induced: bool) -> _ImageConstraints:
    """The constraints for a `pattern` whose nodes are in search order, with no image forced."""
    size = pattern.shape[0]
    earlier_rows = incidence([[u for u in row(pattern, v) if u < v] for v in range(size)], size)
    smaller_rows = incidence(smaller, size)
    return _ImageConstraints(
        degree=np.diff(pattern.indptr).astype(np.int64),
        earlier_starts=earlier_rows.indptr.astype(np.int64),
        earlier=earlier_rows.indices.astype(np.int64),
        smaller_starts=smaller_rows.indptr.astype(np.int64),
        smaller=smaller_rows.indices.astype(np.int64),
        forced=np.full(size, -1),
        induced=induced,
    )


def _symmetry_conditions(pattern: Incidence) -> list[list[int]]:
    """For each node of the `pattern`, the earlier nodes whose images must be smaller.

    An earlier node is one of them if an automorphism maps it to this node, and fixes all nodes
    before it. That is tested by searching for the pattern in itself. Leaving a condition out only
    lets a copy through more than once, so hard tests are given up.
    """
    size = pattern.shape[0]
    smaller: list[list[int]] = [[] for _ in range(size)]
    automorphism = _constraints(pattern, smaller, induced=True)
    adjacent = pattern.toarray()
    steps_left = _STEPS_FOR_SYMMETRIES
    for node in range(size):
        same_earlier_neighbours = (adjacent[:, :node] == adjacent[node, :node]).all(axis=1)
        same_degree = automorphism.degree == automorphism.degree[node]
        for other in np.flatnonzero(same_earlier_neighbours & same_degree):
            if other > node and steps_left > 0:
                forced = np.r_[np.arange(node), other, np.full(size - node - 1, -1)]
                witnesses, steps = next(_search(pattern, automorphism._replace(forced=forced), 1))
                if len(witnesses):
                    smaller[other].append(node)
                steps_left -= steps + _STEPS_TO_START
    return smaller


def mappings(host: Incidence, pattern: Incidence, induced: bool) -> Iterator[tuple[Array, int]]:
    """Chunks [mapping, pattern node] of images in the host, with the steps that each chunk took.

    Both graphs are symmetric adjacency matrices with sorted rows. Every copy of the pattern has at
    least one mapping, and as a rule just one.
    """
    order = _search_order(pattern)
    reordered = pattern[order][:, order]
    reordered.sort_indices()
    constraints = _constraints(reordered, _symmetry_conditions(reordered), induced)
    depth_of_node = np.argsort(order)
    for chunk, steps in _search(host, constraints, 1 + _IMAGES_PER_CHUNK // len(order)):
        yield chunk[:, depth_of_node], steps
