"""The compiled depth-first walk over all sets of up to r listed subnetworks, for S_1 to S_r."""

from subrel.model.sets import Array
from subrel.runtime.jit import kernel


@kernel
def tally_unions(
    incidences: tuple[Array, ...],
    weights: Array,
    gains: Array,
    cover: Array,
    chosen: Array,
    keys: Array,
    counts: Array,
) -> None:
    """Count the sets of up to ``order = len(chosen)`` subnetworks by the weight of their union.

    Invariant: the set in hand is ``chosen[:depth]``, in rising order, and `cover`, `gains` and
    `union` describe it. ``chosen[depth]`` is the next subnetwork to try with it. A set of the
    full order is never entered, so it costs only one look-up in `gains`.

    Args:
        incidences: Starts and indices of two sparse matrices: the atoms of each subnetwork, and
            the subnetworks that hold each atom.
        weights: [atom] Its elements of each class, packed into one integer.
        gains: [subnetwork] The weight that it would add to the union. At first, its whole weight.
        cover: [atom] How many subnetworks of the set in hand hold it. At first 0.
        chosen: [depth] At first 0.
        keys: [slot] A hash table with linear probing, which must never fill. A set of `size`
            subnetworks has the key ``union * order + size - 1``.
        counts: [slot] The sets with that key, or 0 in a free slot.
    """
    member_starts, members, holder_starts, holders = incidences
    order = len(chosen)
    depth = 0
    union = 0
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

        # The subnetwork enters the set in hand, or leaves it.
        subnetwork = chosen[depth]
        for i in range(member_starts[subnetwork], member_starts[subnetwork + 1]):
            atom = members[i]
            cover[atom] += 1 if entering else -1
            if cover[atom] == (1 if entering else 0):  # the atom enters or leaves the union
                change = weights[atom] if entering else -weights[atom]
                union += change
                for j in range(holder_starts[atom], holder_starts[atom + 1]):
                    gains[holders[j]] -= change
        if entering:
            depth += 1
        chosen[depth] = subnetwork + 1
