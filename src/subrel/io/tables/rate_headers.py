"""Headers that say how often something fails: as an MTBF, in FIT, or as an AFR.

A header that only *mentions* such a measure is never passed over. It is *understood* only if every
word of it is, since one more word, as in "MTBF (1000 h)" or "rack MTBF", may change its meaning.
"""

from __future__ import annotations

import re
from dataclasses import dataclass
from enum import Enum

from subrel.io.tables import headers
from subrel.model.durations import HOURS_IN_UNIT


class FailureMeasure(Enum):
    """A way to say how often a node fails. The value is its name in a message."""

    MTBF = "MTBF"  # the mean time that it works
    FIT = "FIT"  # failures in 10^9 hours
    AFR = "AFR"  # failures in a year


@dataclass(frozen=True)
class RateHeader:
    """What a header says of its cells: their measure, and its unit, or "" if it names none."""

    measure: FailureMeasure
    unit: str = ""


PER_YEAR = "/y"  # the unit of an AFR that is no percentage

# The patterns are for a header's words, in lower case and joined by spaces. The s of
# "MTBFs" is a plural, and no second.
_MTBF = r"mt[bt]f(?:s\b)?+|mean time (?:between|before|to) (?:failures?|faults?)"
_FIT = r"fits?|failures in time|failures per (?:billion|1 e 9|10 9) (?:node )?(?:h|hours)"
_AFR = r"afr|(?:annual|annuali[sz]ed|yearly) failure rate"
_YEARLY = r"(?:failures|faults|failure rate) (?:per )?(?:node )?(?:year|yr|y)"
_UNITS = "|".join(HOURS_IN_UNIT)
_MENTION = re.compile(rf"\b(?:(?:node)?mt[bt]f\w*|{_MTBF}|{_FIT}|{_AFR}|{_YEARLY})\b")
_REPAIR = re.compile(
    rf"\b(?:mttr\w*|mdt|time to (?:repair|recover|restor)\w*|repair (?:time|rate|{_UNITS}))\b"
)
# Words that change nothing, as in node_mtbf and "estimated AFR"
_BEFORE = r"(?:(?:node|host|server|estimated|est|measured|observed|predicted|rated|mean|avg) )*"
_AFTER = r"(?: (?:per node|value|estimate))?"
_UNDERSTOOD = [
    (FailureMeasure.MTBF, rf"(?:{_MTBF})(?: mt[bt]f)?(?:(?: in)? ?(?P<unit>{_UNITS}))?"),
    (FailureMeasure.FIT, rf"(?:(?:failure rate|rate|lambda|λ) (?:in )?)?(?:{_FIT})(?: rate)?"),
    (FailureMeasure.FIT, rf"fit (?:{_FIT})"),
    (FailureMeasure.AFR, rf"(?:{_AFR}|{_YEARLY})(?: afr)?(?: in)? (?P<unit>%|percent|pct)"),
    (FailureMeasure.AFR, rf"(?:afr )?(?P<yearly>{_YEARLY})|afr (?P<fraction>fraction|per year)"),
    (FailureMeasure.AFR, rf"(?:{_AFR})(?: afr)?"),
]
_ODD_SIGN = re.compile(r"[^\w\s()\[\]{}（）%/,.:^#*-]")  # such as ‰, which is no word


def _phrase(header: str) -> str:
    return " ".join(headers.words(header))


def mentions_failures(header: str) -> bool:
    """Whether a header speaks of an MTBF, of FIT or of an AFR, whatever else it says."""
    return bool(_MENTION.search(_phrase(header)))


def mentions_repair(header: str) -> bool:
    """Whether a header speaks of the time or the rate of a repair."""
    return bool(_REPAIR.search(_phrase(header)))


def rate_meant(header: str) -> RateHeader | None:
    """The measure and the unit that a header names, or None if it is not understood in full.

    >>> rate_meant("MTBF [years]").unit, rate_meant("AFR (%)").unit, rate_meant("MTBF (1000 h)")
    ('years', '%', None)
    """
    if _ODD_SIGN.search(header):
        return None
    for measure, pattern in _UNDERSTOOD:
        if match := re.fullmatch(f"{_BEFORE}(?:{pattern}){_AFTER}", _phrase(header)):
            parts = match.groupdict()
            if parts.get("yearly") or parts.get("fraction"):
                return RateHeader(measure, PER_YEAR)
            return RateHeader(measure, parts.get("unit") or "")
    return None
