"""The verdict of `check`, for a person at a terminal."""

from subrel.files.output import to_table
from subrel.questions.check import Check


def _short(number: int | str) -> str:
    text = str(number)
    return text if len(text) <= 70 else f"{text[:20]}...{text[-20:]} ({len(text):,} long)"


def verdict_of(found: Check) -> str:
    """The verdict, with the terms that differ."""
    if found.counterexample is not None:
        size = ", ".join(f"{name} = {value}" for name, value in found.counterexample.items())
        rows = [{key: _short(x) for key, x in row.items()} for row in found.differences or []]
        lines = [
            f"The {found.claim} fails at {found.sizes_failing} of {found.sizes_checked} sizes. "
            f"The smallest counterexample{' found' * bool(found.warning)} is {size}:",
            to_table(rows),
        ]
    elif found.guarantee == "exact":
        lines = [f"The {found.claim} holds for {found.sizes}: proven (exact)."]
    else:
        lines = [
            f"The {found.claim} is not proven, and may fail at a size that was not tested.",
            f"It holds at the {found.sizes_checked} sizes tested: {found.sizes}.",
        ]
    return "\n".join([*lines, *([f"Warning: {found.warning}."] if found.warning else [])])
