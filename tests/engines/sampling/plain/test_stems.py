"""Stems and leaves give every subnetwork once."""

import cases
import oracle
import pytest

import subrel
from subrel.engines.sampling.plain import stems


@pytest.mark.parametrize(
    ("spec", "m"),
    [("hypercube:6", 5), ("nk-star:5,4", 3), ("bubble-sort:5", 3), ("balanced-hypercube:3", 2)],
)
def test_each_subnetwork_is_one_stem_with_one_leaf(spec, m):
    case, _ = cases.at_points(subrel.network(spec).subnetworks(m), 0.9, {})
    table = stems.stem_table(case.structure)
    joined = [
        (*stem, *table.leaves[leaf])
        for stem, start, count in zip(table.stems, table.starts, table.counts, strict=True)
        for leaf in table.leaf_lists[start : start + count]
    ]
    assert len(set(joined)) == len(joined) == len(oracle.sets_of(spec, m))
    assert stems.part_counts(case.structure) == (len(table.stems), len(table.leaves))
