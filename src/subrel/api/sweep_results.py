"""The results of a sweep, and the forms in which they go to a paper or to another program."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from subrel.api import exports
from subrel.errors import SubrelError
from subrel.io.text import PathLike
from subrel.results.record import Record, Records
from subrel.tabulation.as_html import notebook_table
from subrel.tabulation.as_text import terminal_table
from subrel.tabulation.flat import flat_rows
from subrel.tabulation.layouts import layout, standing_alone
from subrel.tabulation.pivot import does_not_vary, keyword_of, varying_names

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_SHOWN = 60  # rows at a prompt or in a notebook
_NOTEBOOK_DIGITS = 6


class Sweep(Records[Record]):
    """The results of `sweep`, as a list. Each has `asked`, which tells it from the others.

    ``print`` shows them as the command's table.
    """

    def to_dicts(self) -> list[dict[str, object]]:
        """A flat row for each result, as in the command's CSV. All rows have the same keys.

        The keys of `asked` come first, with ``asked_`` before a name that a field has too. What a
        result lacks is None.
        """
        return flat_rows(self)

    def to_pandas(self) -> Any:
        """The rows of `to_dicts` as a ``pandas.DataFrame``. Its numbers are doubles."""
        try:
            import pandas
        except ImportError:
            raise SubrelError(
                "to_pandas needs pandas", "run: pip install pandas, or use to_dicts"
            ) from None
        return pandas.DataFrame(self.to_dicts())

    def latex(self, across: str | None = None) -> str:
        """The table as LaTeX, which needs the package booktabs.

        Args:
            across: A key of `asked`, such as ``"method"``. Each of its values then has a column.

        Raises:
            InputError: `across` does not vary.
        """
        from subrel.tabulation.as_latex import latex_table  # its imports take a while

        if not self:
            return ""
        if across is not None:
            across = keyword_of(across)
        varying = varying_names(self)
        if across == "network" and across not in varying:  # `asked` has it even so
            raise does_not_vary(across, varying)
        return latex_table(standing_alone(layout(self, across=across), self))

    def plot(
        self,
        path: PathLike | None = None,
        *,
        title: str = "",
        label: str = "",
        ax: Axes | None = None,
    ) -> Figure:
        """A figure with one curve for each case. The arguments are those of `subrel.plot`."""
        return exports.plot(self, path, title=title, label=label, ax=ax)

    def __str__(self) -> str:
        return terminal_table(layout(self)) if self else "no results"

    def __repr__(self) -> str:
        shown = str(Sweep(self[:_MOST_SHOWN]))
        return f"{shown}\n{self._left_out()}".rstrip()

    def _repr_html_(self) -> str:
        if not self:
            return f"<p>{self}</p>"
        table = notebook_table(layout(self[:_MOST_SHOWN])(_NOTEBOOK_DIGITS))
        return f"{table}<p>{self._left_out()}</p>" if len(self) > _MOST_SHOWN else table

    def _left_out(self) -> str:
        """Words for the rows that a prompt or a notebook does not show."""
        count = len(self) - _MOST_SHOWN
        return f"and {count:,} more; the footnotes are for the rows shown" if count > 0 else ""
