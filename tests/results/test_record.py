"""No result can be made with a value outside its interval."""

from dataclasses import fields, replace

import numpy as np
import pytest

import subrel
from subrel.numeric.real import Real

SAMPLED = {"method": "monte-carlo", "trials": 500, "seed": 1}
QUESTIONS = {
    "reliability": lambda system, _: system.reliability(rate=1, repair_rate=3, **SAMPLED),
    "mttf": lambda system, _: system.mttf(1),
    "capacity": lambda system, _: system.capacity(0.9),
    "importance": lambda system, _: system.importance(0.9)[0],
    "preclusion": lambda system, _: system.preclusion(),
    "replay": lambda system, write: system.replay(write("node,start,end\n0-0,1,2\n", "log.csv")),
}


@pytest.mark.parametrize("question", QUESTIONS)
def test_every_lower_end_passes_the_gate(question, write):
    result = QUESTIONS[question](subrel.network("mesh:2x3").subnetworks(block="2x2"), write)
    names = [field.name for field in fields(result) if field.name.endswith("lower")]
    ends = [name for name in names if getattr(result, name) is not None]
    assert ends
    for name in ends:
        with pytest.raises(subrel.SubrelError, match="withheld"):
            replace(result, **{name: Real(1000)})


def test_the_gate():
    good = subrel.network("star:4").subnetworks().reliability(0.9, method="bounds")
    tiny = {"lower": Real(2, -9000), "reliability": Real(1, -9000), "upper": Real(3, -9000)}
    for change in ({"lower": Real(1)}, {"unreliability_upper": Real(0)}, tiny):
        with pytest.raises(subrel.SubrelError, match="withheld"):
            replace(good, **change)
    plain = replace(good, precision_reached=np.True_, trials=np.int64(3))
    assert (type(plain.precision_reached), type(plain.trials)) == (bool, int)
