"""A function of the API takes, and documents, the keywords that the table gives it."""

import inspect

import pytest

from subrel.options.keywords import takes
from subrel.options.table import names


def test_a_docstring_gains_the_keywords_that_it_lacks():
    @takes(names("seed", "repair_rate", "disjoint"))
    def question(**options):
        """Ask.

        Args:
            seed: Its own words.

        Returns:
            The options.
        """
        return options

    lines = inspect.getdoc(question).splitlines()
    assert lines[3:8] == [
        "    seed: Its own words.",
        "    disjoint=True: The subnetworks share no node.",
        "    repair_rate=M: Each element is repaired. Without `time`, the steady state.",
        "",
        "Returns:",
    ]
    assert question(seed=1) == {"seed": 1}
    with pytest.raises(TypeError, match="unexpected keyword argument 'trials'"):
        question(trials=1)
