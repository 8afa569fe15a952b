"""What the words for the state of a node or a link mean: up, down, or neither for sure."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable
from enum import Enum, auto
from functools import lru_cache

from subrel.io.tables import headers


class State(Enum):
    """Whether a job can be placed on a node, now or once it is free or awake."""

    UP = auto()
    DOWN = auto()
    UNKNOWN = auto()


HEADERS = ("state", "status", "health", "condition")

_MENDED = headers.vocabulary("repaired resolved fixed recovered restored")
_HEALTHY = headers.vocabulary(
    "up ok okay good healthy alive online working operational available ready active normal pass "
    "passed connected responding reachable schedulable enabled"
)
# A node in such a state works. But one that is not idle, or not busy, may work just as well.
_OCCUPANCY = headers.vocabulary(
    "idle alloc allocated mix mixed comp completing busy free running plnd resv"
)
_UP = _MENDED + _HEALTHY + _OCCUPANCY
_FAULTS = headers.vocabulary("failure failures fault faults error errors")
_DOWN = _FAULTS + headers.vocabulary(
    "down fail failed failing faulty dead offline broken bad unhealthy unavailable unavail "
    "unreachable unreach inactive lost crashed disconnected disabled drain drained draining drng "
    "maint maintenance cordoned unschedulable quarantined excluded"
)
_OTHER_TIMES = headers.vocabulary("was previous prev prior old former next desired")
_DIGITS = re.compile(r"\d+")
_NEGATIONS = ("not", "no", "non")
_FILLERS = headers.vocabulary("is has was at on node nodes link links host hosts flag list")

_SLURM_UP = headers.vocabulary(
    "idle alloc allocated mix mixed comp completing plnd planned resv reserved block blocked "
    "cloud pow_dn pow_up power_down power_up powered_down powering_down powering_up "
    "reboot_requested reboot_canceled dynamic dynamic_norm dynamic_future external resume undrain"
)
_SLURM_DOWN = headers.vocabulary(
    "down drain drained drng draining fail failg failing inval invalid invalid_reg error err "
    "no_respond not_responding maint maintenance boot reboot reboot_issued futr future unk "
    "unknown npc perfctrs power_drain"
)
_SLURM = dict.fromkeys(_SLURM_UP, State.UP) | dict.fromkeys(_SLURM_DOWN, State.DOWN)
_SLURM_MARKS = "*~#!%$@^+-"
_SLURM_MARKS_OF_DOWN = "*$^"  # silent, in maintenance, rebooting
_ASLEEP = ("powering_up", "powering_down", "powered_down")


def worst(parts: Iterable[State]) -> State:
    """The state of a node that is in several states at once."""
    distinct = set(parts)
    if State.DOWN in distinct:
        return State.DOWN
    return State.UP if distinct == {State.UP} else State.UNKNOWN


def slurm_state(text: str) -> State:
    """The meaning of a state as Slurm prints it: with a mark after it, or with flags.

    Both forms of one state agree. sinfo prints a waking node as ``idle#``, whether it responds or
    not, and an idle node that is to reboot as ``reboot``.

    >>> [slurm_state(text).name for text in ("idle~", "IDLE+DRAIN", "mix*", "fine")]
    ['UP', 'DOWN', 'DOWN', 'UNKNOWN']
    """
    bare = text.rstrip(_SLURM_MARKS)
    marks = text[len(bare) :]
    base, *flags = bare.lower().split("+")
    if base not in _SLURM:
        return State.UNKNOWN
    if any(mark in marks for mark in _SLURM_MARKS_OF_DOWN):
        return State.DOWN
    if base == "idle" and "reboot_requested" in flags:
        return State.DOWN
    if any(flag in _ASLEEP for flag in flags):
        flags = [flag for flag in flags if flag != "not_responding"]
    return worst(_SLURM.get(word, State.UNKNOWN) for word in [base, *flags])


def parts_of(text: str) -> list[str]:
    """The states that one cell joins, as ``NotReady,SchedulingDisabled`` and ``IDLE+DRAIN`` do."""
    return [part.strip() for part in re.split(r"[,;]|\+(?=\w)", text)]


def _words(text: str) -> list[str]:
    return [word for word in headers.words(text) if word not in _FILLERS]


def _negated(words: list[str]) -> State:
    """The meaning of the words after "not" or "no"."""
    if words and words[0] in _UP:
        return State.DOWN  # the negation ends here, as in "not ready scheduling disabled"
    if len(words) == 1 and words[0] in _DOWN:
        return State.UP
    is_one_fault = not any(word in _UP + _DOWN for word in words[:-1])
    if words and words[-1] in _FAULTS and is_one_fault:  # as in "no disk error"
        return State.UP
    return State.UNKNOWN


def _single_state(text: str) -> State:
    words = _words(text)
    if words and words[0] in _NEGATIONS:
        return _negated(words[1:])
    if words and all(word in _UP for word in words):
        return State.DOWN if text.endswith("*") else State.UP  # Slurm's mark of a silent node
    if any(word in _DOWN for word in words) and not any(word in _NEGATIONS for word in words):
        return State.DOWN
    return State.UNKNOWN


def state_of(text: str) -> State:
    """The meaning of a state in plain words, or in those of Slurm or Kubernetes.

    >>> [state_of(text).name for text in ("ok", "NotReady,SchedulingDisabled", "degraded")]
    ['UP', 'DOWN', 'UNKNOWN']
    """
    return _state_of_words(_DIGITS.sub("0", text))


@lru_cache(maxsize=4096)  # cells such as serial numbers and dates differ only in their digits
def _state_of_words(text: str) -> State:
    # A bare word of Slurm's, such as "blocked", may mean something else in another file.
    if not text.isalpha() and (state := slurm_state(text)) is not State.UNKNOWN:
        return state
    words = _words(text)
    if any(word in _MENDED for word in words) and any(word in _DOWN for word in words):
        return State.UNKNOWN  # as in "failed, repaired"
    return worst(_single_state(part) for part in parts_of(text) if part)


def is_known(text: str) -> bool:
    """Whether a text is a state that surely means up, or surely down."""
    return state_of(text) is not State.UNKNOWN


def states_of_column(cells: Collection[str]) -> dict[str, State]:
    """The meaning of each distinct cell of a column of states. Its other cells can settle one."""
    if all(slurm_state(cell) is not State.UNKNOWN for cell in cells):
        in_slurm = {cell: slurm_state(cell) for cell in cells}
        up_cells = [cell for cell in cells if in_slurm[cell] is State.UP]
        if any(not cell.lower().startswith("block") for cell in up_cells):
            return in_slurm
    states = {cell: state_of(cell) for cell in cells}
    if any(cell.startswith(("Ready", "NotReady")) for cell in cells):
        # kubectl prints "Unknown" for a node that reports nothing.
        states |= {cell: State.DOWN for cell in cells if parts_of(cell)[0] == "Unknown"}
    return states


def meaning_of_true(header: str) -> State:
    """What a true value says of a node, under a header such as ``is_up`` or ``drain``."""
    if is_about_another_time(header) or says_occupied(header):
        return State.UNKNOWN
    if (state := state_of(header)) is not State.UNKNOWN:
        return state
    chance = headers.chance_meant(header)
    if chance is None:
        return State.UNKNOWN
    return State.UP if chance is headers.ChanceOf.WORKING else State.DOWN


def is_about_another_time(header: str) -> bool:
    """Whether a header, such as ``previous_state`` or ``was_down``, is not about the present."""
    return any(word in _OTHER_TIMES for word in headers.words(header))


def says_occupied(header: str) -> bool:
    """Whether a header, such as ``busy`` or ``idle``, is about jobs and not about faults."""
    return any(word in _OCCUPANCY for word in headers.words(header))


def says_mended(header: str) -> bool:
    """Whether a header, such as ``resolved``, is about the end of a fault."""
    return any(word in _MENDED for word in headers.words(header))
