"""The compiled walk over all small sets of subnetworks in an explicit system."""

from subrel.model.sets import Array
from subrel.runtime.jit import kernel


@kernel
def tally_unions(
    graph: tuple[Array, ...],
    weights: Array,
    gains: Array,
    cover: Array,
    chosen: Array,
    keys: Array,
    counts: Array,
) -> None:
    """Count the sets of up to ``order = len(chosen)`` subnetworks in a hash table.

    The key is ``union * order + size - 1``. `gains` holds what each subnetwork would add to the
    union of those chosen, so the deepest level costs one look-up a set.
    """
    member_starts, members, holder_starts, holders = graph
    order, depth, union = len(chosen), 0, 0
    while True:
        if chosen[depth] < len(gains):
            key = (union + gains[chosen[depth]]) * order + depth
            slot = key % len(keys)
            while counts[slot] and keys[slot] != key:
                slot = slot + 1 if slot + 1 < len(keys) else 0
            keys[slot] = key
            counts[slot] += 1
            if depth + 1 == order:
                chosen[depth] += 1
                continue
            entering = True
        elif depth == 0:
            return
        else:
            depth -= 1
            entering = False
        subnetwork = chosen[depth]
        for i in range(member_starts[subnetwork], member_starts[subnetwork + 1]):
            atom = members[i]
            cover[atom] += 1 if entering else -1
            if cover[atom] == (1 if entering else 0):
                change = weights[atom] if entering else -weights[atom]
                union += change
                for j in range(holder_starts[atom], holder_starts[atom + 1]):
                    gains[holders[j]] -= change
        if entering:
            depth += 1
        chosen[depth] = subnetwork + 1
