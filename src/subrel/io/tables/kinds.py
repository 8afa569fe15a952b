"""The kinds of column that are known by their headers.

A kind gives a column no use. It only lets a reader say that such a column cannot matter to it:
a vendor has no bearing on which nodes are down, and a reason has none on the racks.
"""

from __future__ import annotations

from enum import Flag, auto

from subrel.io.tables import headers
from subrel.io.tables.rate_headers import mentions_failures, mentions_repair


class Kind(Flag):
    """What a column holds. A reader names several kinds at once with ``|``."""

    NUMBERING = auto()  # of the rows
    NAME = auto()  # of a node
    STATE = auto()  # whether a node works
    CHANCE = auto()  # to work or to fail
    RATE = auto()  # of failures or repairs, also as a mean time
    TIME = auto()
    PLACE = auto()  # that holds several nodes, as a rack does
    POSITION = auto()  # of one node within such a place
    EQUIPMENT = auto()  # what a node is, or has installed
    USE = auto()  # by whom, for what, and how heavily
    ADDRESS = auto()
    MEASURE = auto()  # such as the length of a link
    REMARK = auto()  # free text


_WORDS = {
    Kind.NUMBERING: "id index idx no nr num number rank unnamed0",
    Kind.NAME: "node nodelist host hostname hostnames nodename nodehost name server device",
    Kind.STATE: "state status health condition statecomplete",
    Kind.RATE: "rate mtbf mttf mttr fit afr lambda",
    Kind.TIME: "time timestamp date hour day week month year when since age start end duration "
    "created updated warranty seen timelimit",
    Kind.PLACE: "region zone datacenter datacentre site building hall room location core spine "
    "superblock row block subblock pod leaf switch rack cabinet chassis enclosure domain cluster",
    Kind.POSITION: "slot port position pos u ru rackunit socket bay face",
    Kind.EQUIPMENT: "type kind class category model vendor manufacturer make platform serial sku "
    "arch architecture os opsys image kernel version runtime firmware bios cpu ncpu cores threads "
    "sockets gpu ngpus ncores ncpus gres memory mem memtot ram disk feature component asset "
    "supplier maker oem brand generation gen",
    Kind.USE: "user owner tenant project account group role partition queue reservation job njobs "
    "load tag label team department customer pool run ssusp ususp rsv",
    Kind.ADDRESS: "ip ipv4 ipv6 address addr mac url guid uuid",
    Kind.MEASURE: "weight w cost price length distance bandwidth speed latency capacity size count",
    Kind.REMARK: "reason why cause comment note remark description desc detail message ticket "
    "原因 备注",
}
_KINDS = {word: kind for kind, words in _WORDS.items() for word in words.split()}
# These only say in which form a column gives its thing, as in rack_id and vendor_name.
_FORMS = ("id", "name", "no", "nr", "num", "number", "at")


def _kind_of_word(word: str) -> Kind | None:
    return _KINDS.get(word) or _KINDS.get(word.removesuffix("s"))


def kind_of(header: str) -> Kind | None:
    """What a header says that its column holds. None if it is not known.

    Its last noun decides, so a drain_reason is a remark, and a gpu_health is a state.

    >>> [kind_of(header) for header in ("Rack Name", "failure rate", "P(fail)", "drain")]
    [<Kind.PLACE: 64>, <Kind.RATE: 16>, <Kind.CHANCE: 8>, None]
    """
    is_remark = any(_kind_of_word(word) is Kind.REMARK for word in headers.words(header))
    if (mentions_failures(header) or mentions_repair(header)) and not is_remark:
        return Kind.RATE  # whatever follows, as in "AFR per node"
    if kind := _kind_of_word(headers.noun(header)):
        return kind
    if headers.chance_meant(header) is not None:
        return Kind.CHANCE
    nouns = [word for word in headers.words(header) if word not in _FORMS and word.isalpha()]
    kinds = [_kind_of_word(noun) for noun in nouns]
    if not kinds:
        return None
    if Kind.RATE in kinds and kinds[-1] in (
        Kind.TIME,
        None,
    ):  # its unit follows, as in rate_per_day
        return Kind.RATE
    return kinds[-1]
