"""What the table says of an option, and of a command."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, Flag, auto
from typing import Any, Literal, NamedTuple

from subrel.errors import option
from subrel.options.parsers import switch

METHODS = (
    "auto",
    "exact",
    "bounds",
    "bonferroni",
    "midpoint",
    "independent",
    "monte-carlo",
    "rare-event",
)


class OptionGroup(Flag):
    """Options that commands take together. An option may be in several groups, or in none."""

    NONE = 0
    NETWORK = auto()  # how to read the network's file; for `subrel.network`
    SHAPE = auto()  # what must survive; for `Network.subnetworks`
    FAULTS = auto()  # how things fail
    LIFETIMES = auto()  # the options on faults that a mean time to failure depends on
    RUNNING = auto()  # where, and for how long, work runs
    SAMPLING = auto()  # how to sample


class Measure(Enum):
    """What the value of a fault option is. A report chooses the points of its curves by this."""

    CHANCE_TO_WORK = auto()
    CHANCE_TO_FAIL = auto()
    FAILURE_RATE = auto()
    MEAN_LIFE = auto()  # an MTBF, which is one over the failure rate
    TIME = auto()
    FAULT_COUNT = auto()


class Sweeping(Enum):
    """How a sweep is given several values of an option. Repeating the option always serves."""

    NEVER = auto()  # it takes one value
    WHOLE_NUMBERS = auto()  # 1,2 or 2..4
    NUMBERS = auto()  # 1e-4,2e-4 or start:stop:count
    TIMES = auto()  # the same, perhaps with units: 6mo,1y or 1d:5d:5
    WORDS = auto()  # exact,bounds
    REPEATS = auto()  # a comma is part of one value
    SEQUENCES = auto()  # likewise, and in Python whole numbers such as (2, 3) are one value


@dataclass(frozen=True)
class Option:
    """A keyword of the API, which the command takes as a flag.

    Attributes:
        name: The keyword.
        value: What the help calls its value. A switch has none.
        help: Its line in the help. It names other options through `errors.option`.
        groups: The groups with which commands take it.
        parser: A function of the value or its text, and of the option's name for an error. Without
            one, the value is read where it is used, as a file is once the network is known.
        many: Whether it takes a list, and then gives a result for each value.
        sweeping: How a sweep is given several values, each of which then makes a case.
        methods: The methods with which it has an effect. It is refused with the others.
        measure: For an option on faults, what its value is, such as a failure rate.
        element: For an option on faults, the elements that it applies to.
        has_flag: False for a keyword that only Python takes.
    """

    name: str
    value: str | None
    help: str
    groups: OptionGroup = OptionGroup.NONE
    parser: Callable[[Any, str], object] | None = None
    many: bool = False
    sweeping: Sweeping = Sweeping.NEVER
    methods: tuple[str, ...] = METHODS
    measure: Measure | None = None
    element: Literal["node", "link", "domain"] | None = None
    has_flag: bool = True

    def parse(self, value: object) -> Any:
        """The value as the library uses it. Raises `InputError` for a wrong one."""
        if self.value is None:
            return switch(value, option(self.name))
        if self.parser is None:
            return value
        return self.parser(value, option(self.name))


class Argument(NamedTuple):
    """The one word of a command that is no option, such as the network."""

    name: str
    help: str
    optional: bool = False


class Needed(NamedTuple):
    """An option without which a command cannot run, with a request for it and a sample value."""

    name: str
    request: str
    sample: str


@dataclass(frozen=True, kw_only=True)
class Command:
    """A command, and the call of the API that answers it.

    Attributes:
        name, help, example: For the parser. The example leaves out the command's name.
        argument: The word that follows its name, such as the network.
        api: A method such as ``System.reliability``, or a public function such as ``formula``.
        opening: The options that open the network and say what must survive in it.
        keywords: The options that go to `api`.
        refused: Keywords that `api` takes only to say why they do not fit. They have no flag.
        extras: Options that `api` does not take, such as those on the output.
        sweeps: Whether it takes several networks, and several values of its options.
        single: Keywords that take a list elsewhere, but of which `api` takes one value.
        needs: An option that must be given.
        methods: The values that `method` may have.
        view: How the result is shown: a key of `cli.views.VIEWS`. The default shows any result.
        formats: The values that `format` may have. Each is a method of the view.
        plot_title: With the extra `plot`, the words before the system in the title.
    """

    name: str
    help: str
    example: str
    argument: Argument
    api: str
    opening: frozenset[str] = frozenset()
    keywords: frozenset[str] = frozenset()
    refused: frozenset[str] = frozenset()
    extras: frozenset[str] = frozenset()
    sweeps: bool = False
    single: frozenset[str] = frozenset()
    needs: Needed | None = None
    methods: tuple[str, ...] = ("auto", "exact", "monte-carlo")
    view: str = "records"
    formats: tuple[str, ...] = ("table", "json", "csv")
    plot_title: str = ""

    @property
    def options(self) -> frozenset[str]:
        """The keywords of all its options, except those that every command takes."""
        of_sweeps = {"across"} if self.sweeps else set()
        return self.opening | self.keywords | self.extras | of_sweeps

    @property
    def system_method(self) -> str | None:
        """The name of the method of `System` that answers it, if one does."""
        owner, _, method = self.api.rpartition(".")
        return method if owner == "System" else None
