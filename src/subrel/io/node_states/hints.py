"""What the user has said about a file of faults: where its states are, and which are up."""

from __future__ import annotations

from dataclasses import dataclass

from subrel.errors import InputError, option


@dataclass(frozen=True)
class StateHints:
    """The options ``state_columns`` and ``up``.

    Attributes:
        state_columns: The column of the node, and then those of its state. With the node's alone,
            every row is a fault.
        up: The states that count as up, if the user names them. Every other is then down.
    """

    state_columns: tuple[str, ...] = ()
    up: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.up and len(self.state_columns) == 1:
            raise InputError(
                f"{option('up')} needs a column of states",
                f"name that too, as in {option('state_columns', 'NODE,STATE')}",
            )

    def __bool__(self) -> bool:
        return bool(self.state_columns or self.up)

    @property
    def mention(self) -> str:
        """One of the options that are given, for a message."""
        return option("state_columns" if self.state_columns else "up")
