"""Results that a release pickled still open. Each file has R at 0.9 and the MTTF of hypercube:2."""

import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = """
import pickle, sys
(estimate,), *_, mean_time = pickle.load(open(sys.argv[1], "rb"))
print(estimate, mean_time.mttf.text(6), estimate.to_dict()["method"])
"""


@pytest.mark.parametrize("release", ["cf9b76a", "d915eaa"])
def test_in_a_fresh_process(release):
    path = Path(__file__).parent / "pickles" / f"{release}.pickle"
    printed = subprocess.check_output([sys.executable, "-c", SCRIPT, path], text=True)
    # R = 4 p^2 - 4 p^3 + p^4, whose integral over time is 4/2 - 4/3 + 1/4.
    assert printed == "<Estimate p=0.9: R=0.9801 (exact)> 0.916667 exact\n"
