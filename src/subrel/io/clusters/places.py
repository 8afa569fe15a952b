"""The places that a header names, such as a rack or a hall, and how wide each is."""

from __future__ import annotations

from enum import IntEnum

from subrel.io.tables import headers
from subrel.io.tables.rate_headers import mentions_failures


class Place(IntEnum):
    """What holds several nodes, from narrow to wide."""

    CHASSIS = 1
    RACK = 2
    SWITCH = 3  # may serve half a rack, or several
    BLOCK = 4  # some racks. Sites differ on whether a row holds pods, or a pod rows.
    ROOM = 5
    BUILDING = 6
    SITE = 7
    REGION = 8


_WORDS = {
    Place.CHASSIS: "chassis enclosure shelf tray",
    Place.RACK: "rack cabinet cab rackid rackname 机架 机柜",
    Place.SWITCH: "switch leaf tor leafswitch switchname",
    Place.BLOCK: "block subblock superblock pod superpod row aisle cage island su spine core "
    "rackgroup blockname",
    Place.ROOM: "room hall datahall location 机房",
    Place.BUILDING: "building floor",
    Place.SITE: "site campus datacenter datacentre dc zone az",
    Place.REGION: "region",
}
_PLACES = {word: place for place, words in _WORDS.items() for word in words.split()}
# These only say in which form a column gives its place, as in rack_id and switch_guid.
_FORMS = headers.vocabulary("id name no nr num number label code guid uuid")


def nouns_of(header: str) -> list[str]:
    """The words of a header that say what its column holds."""
    words = headers.words(header.partition("(")[0])
    return [word for word in words if word.isalpha() and word not in _FORMS]


def place_of(header: str) -> Place | None:
    """The place that a header names with its last noun, if it names one.

    >>> [place_of(header) for header in ("Rack Name", "Data Center", "rack unit")]
    [<Place.RACK: 2>, <Place.SITE: 7>, None]
    """
    nouns = nouns_of(header)
    if not nouns or "per" in nouns or "in" in nouns:  # as in "GPUs per rack"
        return None
    if mentions_failures(header):  # as in "MTBF of the rack"
        return None
    if nouns == ["racks"]:
        return Place.RACK
    return _PLACES.get("".join(nouns[-2:])) or _PLACES.get(nouns[-1])
