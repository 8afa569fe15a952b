"""Words become real nodes and links, and their check counts what the oracle counts."""

import numpy as np
import oracle
import pytest
from cut_oracle import elements_of
from family_cases import SPECS_WITH_M

from subrel.engines.optimize.covering import Covering, all_words
from subrel.networks.spec import parse_spec
from subrel.networks.standard import StandardSubnetworks
from subrel.networks.word_faults import WordFaults


@pytest.mark.parametrize(("spec", "m"), SPECS_WITH_M)
def test_random_words(spec, m):
    subnetworks = StandardSubnetworks(parse_spec(spec), m)
    structure = subnetworks.words
    rng = np.random.default_rng(0)
    for links in (False, True):
        problem = Covering.of(structure, links, spared=0)
        if problem is None or subnetworks.structure is None:
            continue
        words = all_words(structure.symbols, structure.positions, structure.distinct)
        if problem.checksum:
            words = words[np.isin(words.sum(axis=1) % structure.symbols, problem.checksum)]
        words = rng.permutation(words)[:7]
        if problem.blanks:
            blanks = rng.integers(structure.positions, size=len(words))
            words[np.arange(len(words)), blanks] = structure.symbols
        shown = {
            (group, *word[list(group)])
            for group in structure.groups()
            for word in words
            if structure.symbols not in word[list(group)]
        }

        faults = WordFaults.showing(subnetworks, words, links)
        elements = elements_of(faults.labels())
        sets = oracle.sets_of(spec, m, not links, links)
        assert elements <= frozenset().union(*sets)
        intact = sum(members.isdisjoint(elements) for members in sets)
        assert faults.intact_count() == intact == structure.count - len(shown)
