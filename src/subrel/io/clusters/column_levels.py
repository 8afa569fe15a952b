"""Which columns of a table of nodes are its levels, and which of them holds the racks.

A column whose header names a place is a level, wherever it stands. One that describes the nodes,
as a vendor does, is none. An *unknown* column is a level only on evidence, and with a warning.

A *level* groups the nodes by their values in it, and goes by its header. A *path* is several
levels, widest first. One level *cuts* another if it splits a group of that one, and *divides* it
if it is not cut in return. Places compare by width: chassis < rack < switch < block < room.
"""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from subrel.errors import InputError, note, option, quote
from subrel.io.clusters.grouping import are_numbered, could_name_groups, describes_nodes
from subrel.io.clusters.levels import Levels
from subrel.io.clusters.places import Place, place_of
from subrel.io.notes import some
from subrel.io.tables.account import Account
from subrel.io.tables.cells import refuse_misspelt
from subrel.io.tables.heading import Headed
from subrel.io.tables.kinds import Kind, kind_of

# Who lists a chance or a rate beside the racks may well expect it to be used.
_HARMLESS = ~(Kind.CHANCE | Kind.RATE)


@dataclass(frozen=True)
class ColumnLevels(Levels):
    """Levels that are columns. `columns` has the index of each in the table, by its header."""

    headed: Headed
    node_column: int
    columns: dict[str, int]

    # What the headers say

    @cached_property
    def _outward(self) -> list[str]:
        """The headers, from the one nearest to the node's column."""
        return sorted(self.columns, key=lambda level: abs(self.columns[level] - self.node_column))

    @cached_property
    def _places(self) -> dict[str, Place]:
        """The columns named as places, but for a "row" or "location" of each node alone."""
        places = {level: place for level in self._outward if (place := place_of(level))}
        return {
            level: place
            for level, place in places.items()
            if place not in (Place.BLOCK, Place.ROOM) or not self.is_unique(level)
        }

    @cached_property
    def _descriptions(self) -> list[str]:
        """The columns that describe the nodes."""
        unplaced = (level for level in self._outward if not place_of(level))
        return [level for level in unplaced if describes_nodes(level)]

    @cached_property
    def _unknown(self) -> list[str]:
        """The unknown columns whose cells could name groups of nodes."""
        return [
            level
            for level in self._outward
            if level not in self._places and level not in self._descriptions
            if could_name_groups(self.names(level)) and not self.is_unique(level)
        ]

    @cached_property
    def _is_inventory(self) -> bool:
        """Whether the table says more of its nodes than where they are."""
        return any(kind_of(level) is not Kind.NUMBERING for level in self._descriptions)

    # Where the columns stand

    def _between(self, level: str) -> list[str]:
        """The columns between that of the nodes and `level`."""
        left, right = sorted([self.node_column, self.columns[level]])
        return [other for other, column in self.columns.items() if left < column < right]

    def _follows_node(self, level: str) -> bool:
        """Whether no description parts `level` from the nodes, as in ``node,rack,block``."""
        return not any(other in self._descriptions for other in self._between(level))

    def _beyond(self, level: str) -> list[str]:
        """The columns that stand further from the nodes than `level`, on the same side."""
        return [other for other in self._outward if level in self._between(other)]

    def _starts_anew(self, level: str, other: str) -> bool:
        """Whether the rows go through `other` in turn, and use the names of `level` again in each.

        So do r1 r1 r2 r2 in the east wing, and then r1 r1 r2 r2 in the west wing.
        """
        if other not in self._beyond(level):
            return False
        paths = [[level], [other], [other, level]]
        narrow, wide, both = (list(self.domains(path).values()) for path in paths)
        are_runs = _are_runs(wide) and _are_runs(both) and not _are_runs(narrow)
        return are_runs and len(wide) < len(both) < len(self.values[level])

    # The level of the racks

    def _narrowest_place(self) -> str | None:
        """The narrowest of the columns that are named as places."""
        places = self._places
        if not places:
            return None
        racks = [level for level in places if places[level] is Place.RACK]
        nearest = next(iter(places))
        if not racks:
            narrowest = min(places, key=places.__getitem__)
        elif places[nearest] in (Place.CHASSIS, Place.SWITCH) and self._follows_node(nearest):
            narrowest = nearest  # node,chassis,rack lists the levels from the narrowest
        elif any(self.cuts(other, racks[0]) for other in racks[1:]):  # as in old_rack,new_rack
            return self.one_of(racks, "several columns could hold the racks")
        else:
            return racks[0]
        for other in racks or places:  # the cells know better than the usual sense of a word
            if self.divides(other, narrowest):
                narrowest = other
        return narrowest

    def _rivals(self, place: str) -> list[str]:
        """The unknown columns that could hold the racks instead of the column `place`."""
        cutting = [level for level in self._unknown if self.cuts(level, place)]
        if self._places[place] > Place.SWITCH:
            return [level for level in cutting if not self._starts_anew(place, level)]
        # Beside a named rack, only node,board,rack or the like is a reason to doubt.
        return [
            level
            for level in cutting
            if level in self._between(place) and self._follows_node(place)
            if not self._tells_nodes_apart(level, place)
            if self._is_numbered(level) or (self.divides(level, place) and not self._is_inventory)
        ]

    def _tells_nodes_apart(self, other: str, *path: str) -> bool:
        """Whether `other` would leave each node alone, as its height in the rack would."""
        return len(self.domains([other, *path])) == len(self.labels)

    def _is_numbered(self, level: str) -> bool:
        return are_numbered(self.names(level))

    def _could_be_counts(self, level: str) -> bool:
        """Whether a column of an inventory could count something, as MAX does in LSF's bhosts."""
        if not self._is_inventory or not _are_numbers(self.names(level)):
            return False
        has_more_numbers = any(_are_numbers(self.names(other)) for other in self._beyond(level))
        if has_more_numbers and not self._follows_node(level):
            return True
        return not self._is_numbered(level) and sorted(self.names(level)) != ["0", "1"]

    def _is_narrowest(self, level: str, place: str | None) -> bool:
        """Whether the table begins its levels with the unknown column `level`, below `place`."""
        if self._could_be_counts(level):
            return False
        if not self._is_numbered(level) and not self._follows_node(level):
            return False
        beyond = self._beyond(level)
        if place is not None:
            if self._places[place] <= Place.SWITCH:
                return self._is_numbered(level) and self.divides(level, place)
            return place in beyond and (self._is_numbered(level) or self.divides(level, place))
        others = (other for other in self._unknown if other != level)
        return all(other in beyond and not self.divides(other, level) for other in others)

    def lowest(self) -> str:
        """The level of the racks: the narrowest place, unless an unknown column rivals it."""
        place = self._narrowest_place()
        rivals = self._unknown if place is None else self._rivals(place)
        if place is not None and not rivals:
            return place
        if rivals and self._is_narrowest(rivals[0], place):
            return rivals[0]
        if place is not None:
            raise self._refusal(
                f"the racks could be in {quote(place)} or in {quote(rivals[0])}",
                f"give {option('level', place)} or {option('level', rivals[0])}",
            )
        raise self._refusal(
            "no column is known to hold the racks",
            f"if one does, name it with {option('level', 'COLUMN')}, or else add a column rack",
        )

    # The levels that hold it

    def _holds(self, other: str, level: str) -> bool:
        """Whether the header of `other` names a place that is wider than `level`."""
        place = self._places.get(other)
        if place is None:
            return False
        inner = self._places.get(level)
        if place is Place.SWITCH and inner is not Place.SWITCH:
            return False
        if inner is None or inner is place or (inner is Place.SWITCH and place is Place.RACK):
            return other in self._beyond(level) or (inner is None and place >= Place.ROOM)
        return place > inner

    def _may_hold(self, other: str, level: str) -> bool:
        """Whether a column that is not known to hold `level` stands where a wider level would."""
        is_open = other in self._unknown or self._places.get(other) is Place.SWITCH
        if not is_open or other not in self._beyond(level):
            return False
        if level not in self._places:
            return True
        if self._tells_nodes_apart(other, level):
            return False
        return self._follows_node(other) and (self._is_numbered(other) or not self._is_inventory)

    def _lies_within(self, other: str, level: str) -> bool:
        """Whether the cells show that `other` is the narrower, whatever the headers suggest."""
        if self._places.get(level) is Place.RACK and self._holds(other, level):
            return False  # R1 in two sites is two racks, even if each site has only that one
        return len(self.names(level)) > 1 and self.divides(other, level)

    def wider(self, level: str) -> Sequence[str]:
        """The levels that hold `level`. A column that may or may not part its racks is refused."""
        if level in self._descriptions:
            return []
        others = [x for x in self._outward if x != level and not self._lies_within(x, level)]
        holders = [other for other in others if self._holds(other, level)]
        holders.sort(key=self._places.__getitem__)
        for other in others:
            path = self.path_within(level, [x for x in holders if x != other])
            if not self.cuts(other, *path):
                continue
            if other in holders:
                # A "location" such as U1, U2, U1, U2 would leave each node alone in its rack.
                if self._tells_nodes_apart(other, *path):
                    raise self._one_rack_or_several(other, path)
            elif other in self._unknown and self._starts_anew(level, other):
                holders.append(other)
            elif self._may_hold(other, level):
                raise self._one_rack_or_several(other, path)
        return holders

    # What the user is told

    def _refusal(self, problem: str, advice: str) -> InputError:
        error = Account(self.headed).refusal(problem, advice)
        return self.unclear(error, [*self._places, *self._unknown])

    def _one_rack_or_several(self, other: str, path: Sequence[str]) -> InputError:
        return self._refusal(
            f"one name in {quote(path[-1])} goes with several in {quote(other)}",
            f"give {option('level', _path_text(path))} if that is still one rack, "
            f"or {option('level', _path_text([other, *path]))} if those are several",
        )

    def account_for(self, path: Sequence[str], level: str | None) -> None:
        """Tell the user what became of each column. The option `level` has led to `path`."""
        for names in map(self.names, path):
            refuse_misspelt(self.name, names)

        asked = [] if level is None else path[-len(level.split(",")) :]
        inferred = [other for other in path if other not in asked]
        if guessed := [other for other in inferred if other not in self._places]:
            note(
                f"warning: {self.name}: the racks rest on {some(guessed)}, which is not known as "
                f"a place, but groups the nodes like one; {option('level', _path_text(path))} "
                f"confirms that, and {option('level')} also takes any other column"
            )

        account = Account(self.headed, [self.node_column])
        account.use(*(self.columns[other] for other in [*path, *self._places]))
        advice = []
        if cutting := [other for other in self._unknown if self.cuts(other, *path)]:
            wider_path = option("level", _path_text([cutting[0], *path]))
            advice.append(f"if {quote(cutting[0])} tells racks apart, give {wider_path}")
        if any(account.kind(column) is Kind.CHANCE for column in account.unused):
            advice.append(f"chances go to {option('node_p')} or {option('domains')}")
        if any(account.kind(column) is Kind.RATE for column in account.unused):
            advice.append(f"the MTBF, FIT or AFR of each node goes to {option('node_p')}")
        remarks = account.close(_HARMLESS, ", and ".join(advice))
        racks = f"{self.name}: the racks are in the column {quote(path[-1])}"
        if others := [other for other in self._places if other != path[-1]]:
            remarks.insert(0, f"other levels: {some(others)}")
        note("; ".join([racks, *remarks]), routine=True)


def _are_numbers(cells: Sequence[str]) -> bool:
    return bool(cells) and all(map(str.isdigit, cells))


def _are_runs(groups: Sequence[Sequence[int]]) -> bool:
    """Whether the nodes of each group stand in consecutive rows."""
    return all(b == a + 1 for nodes in groups for a, b in itertools.pairwise(nodes))


def _path_text(path: Sequence[str]) -> str:
    """The value of the option `level` that asks for just this path.

    A single level ends with a comma, since without one the wider levels would be added.
    """
    return ",".join(path) if len(path) > 1 else f"{path[0]},"
