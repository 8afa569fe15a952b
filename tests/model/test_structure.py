"""The counts of a structure agree with subnetworks that are listed word by word."""

from collections import Counter
from dataclasses import replace
from itertools import combinations, permutations

from subrel.model.structure import WordStructure

# The arrangement graph A(5, 4): a link replaces the symbol at one position by the spare one.
WORDS = list(permutations(range(5), 4))
STRUCTURE = WordStructure(
    symbols=5,
    positions=4,
    m=2,
    distinct=True,
    nodes=120,
    moves=tuple((1 << position, 1) for position in range(4)),
)


def subnetworks(group):
    by_symbols = {}
    for word in WORDS:
        by_symbols.setdefault(tuple(word[i] for i in group), set()).add(word)
    return list(by_symbols.values())


def test_sizes():
    assert STRUCTURE.count == sum(len(subnetworks(group)) for group in combinations(range(4), 2))
    nodes = subnetworks((0, 1))[0]
    links = [(a, b) for a, b in combinations(nodes, 2) if sum(map(int.__ne__, a, b)) == 1]
    assert STRUCTURE.subnetwork_sizes == (len(nodes), len(links))


def test_how_many_subnetworks_of_another_group_meet_one():
    nodes = subnetworks((0, 1))[0]
    for shared, group in enumerate([(2, 3), (1, 2), (0, 1)]):
        meeting = [other for other in subnetworks(group) if other & nodes]
        assert STRUCTURE.meeting(shared) == len(meeting)


def test_pairs_of_groups():
    groups = tuple(combinations(range(4), 2))
    expected = Counter(len({*a} & {*b}) for a, b in combinations(groups, 2))
    assert STRUCTURE.group_pairs() == expected
    assert replace(STRUCTURE, listed_groups=groups).group_pairs() == expected


def test_degrees_are_given_only_if_it_does_not_matter_which_positions_are_fixed():
    assert STRUCTURE.degrees(2) == {0: 2, 1: 1, 2: 0}
    uneven = replace(STRUCTURE, moves=STRUCTURE.moves[:2])  # links change only positions 0 and 1
    assert uneven.degrees(1) is None
    assert replace(uneven, listed_groups=((0, 2), (1, 3))).degrees(2) == {0: 1, 2: 0}
    assert replace(uneven, listed_groups=((0, 1), (2, 3))).degrees(1) is None


def test_pairs_of_listed_groups_beyond_64_positions():
    groups = tuple(combinations([0, 1, 63, 64, 65, 129], 3))
    words = WordStructure(2, 130, 3, False, 2**130, listed_groups=groups)
    assert words.group_pairs() == Counter(len({*a} & {*b}) for a, b in combinations(groups, 2))


def test_link_memberships_where_groups_differ_in_their_links():
    words = replace(STRUCTURE, moves=((0b0001, 1), (0b0011, 2), (0b0110, 1)))
    for structure in words, replace(words, listed_groups=((0, 1), (0, 3), (2, 3))):
        assert not structure.has_equal_links
        one_of_each_group = sum(map(structure.links, structure.groups()))
        assert structure.link_memberships == structure.group_size * one_of_each_group
