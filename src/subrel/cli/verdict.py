"""The verdict of `check`, for a person at a terminal."""

from subrel.files.output import to_table
from subrel.questions.check import Check


def verdict_of(found: Check) -> str:
    """The verdict, with the terms that differ."""
    if found.counterexample is None:
        return (
            f"The {found.claim} holds for these sizes: {found.sizes} ({found.sizes_checked} sizes)."
        )
    size = ", ".join(f"{name} = {value}" for name, value in found.counterexample.items())
    return (
        f"The {found.claim} fails at {found.sizes_failing} of {found.sizes_checked} sizes. "
        f"The smallest counterexample is {size}:\n{to_table(found.differences or [])}"
    )
