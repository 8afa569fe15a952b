"""What is public: its names, types and documentation, and all that release 0.1.0 had."""

import dataclasses
import inspect
import json
import os
import shlex
from decimal import Decimal
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import user_script
from mypy import api as mypy

import subrel
from subrel.errors import flag
from subrel.options.table import COMMANDS
from subrel.results.record import Record

HERE = Path(__file__).parent
# Written by that release: each command's flags, and the JSON of some commands.
RELEASED = json.loads((HERE / "released.json").read_text(), parse_float=Decimal)
PUBLIC = {name: getattr(subrel, name) for name in subrel.__all__}
FUNCTIONS = {name: member for name, member in PUBLIC.items() if inspect.isfunction(member)} | {
    f"{owner.__name__}.{name}": member
    for owner in (subrel.Network, subrel.System)
    for name, member in vars(owner).items()
    if inspect.isfunction(member) and name[0] != "_"
}


def holds_all_of(new, old):
    if isinstance(old, dict):
        return all(key in new and holds_all_of(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds_all_of, new, old))
    return old is None or new == old  # None stands for what may change, such as a sample


@pytest.mark.parametrize("line", RELEASED["json"])
def test_released_commands_give_their_keys_and_values(line, cli):
    assert holds_all_of(cli(*shlex.split(line), "--format", "json").json, RELEASED["json"][line])


def test_released_flags_are_still_taken():
    for name, flags in RELEASED["flags"].items():
        assert set(flags.split()) <= set(map(flag, COMMANDS[name].options)), name


def test_a_program_written_against_the_release(tmp_path):
    class Ring(subrel.CubeFamily):
        family, least, alphabet = "ring-of-three", (1,), 3

    assert subrel.network("ring-of-three:2").subnetworks().count == 6
    del subrel.networks.family.REGISTRY[Ring.family]
    network = subrel.network(nx.cycle_graph(4), encoding=None)
    path = network.subnetworks(None, pattern="mesh:2", induced=False, at_least=2, budget=5)
    assert (network.has_default, path.count, len(network.to_networkx())) == (False, 4, 4)
    assert path.reliability("90%", node_p={0: 1}, workers=1).reliability == pytest.approx(0.972)
    system = subrel.network("torus:4x4").subnetworks(block=(2, 2), rotate=True, aligned=True)
    sampling = {"trials": 1000, "confidence": 0.99, "atol": None, "rtol": None, "max_time": 5}
    rng, store = np.random.default_rng(1), tmp_path / "run.jsonl"
    estimates = system.reliability(
        np.array([0.8]), method="monte-carlo", rng=rng, checkpoint=store, scheduler=None, **sampling
    )
    assert isinstance(estimates, list)
    assert estimates[0].to_dict()["trials"] == 1000
    assert system.reliability(q=0.1, method="bonferroni", order=1).raw_upper > 2
    assert system.expected_intact(rate=1, link_rate=1, time="0") == 4
    assert system.polynomial(1, links=True, p=1, link_p=1, budget=1).values[0]["value"] == 4
    assert [float(mean) for mean in system.mttf(1, link_rate=None, at_least="4:4")] == [1 / 16]
    assert system.validity(2, 0.1, rate=1, link_p=1, budget=1).times["gap_within"] > 0
    assert system.search("0-0", link_faults=[("2-2", "2-3")], limit=1, encoding=None).count == 2
    assert system.preclusion(links=True, max_time=1).elements == "links"
    assert system.importance(0.5, method="exact")[0].guarantee == "exact"
    assert system.info(links=True).disjoint
    assert system.export(None, 0.5, link_p=0.5).startswith("c t wmc")
    forms = subrel.formula("hypercube", 1, 2, budget=5)
    assert (forms.least, forms.at(1, bound=False, n=3)) == ({"n": 2}, [(4, 6)])
    assert str(forms.bound(1)) == str(forms.sum(1))
    assert subrel.check("hypercube", "2n", 1, 1, claim="count", type=None, start="n=3", budget=5)
    with pytest.raises(TypeError, match="unexpected keyword argument 'trails'"):
        system.reliability(0.9, trails=10)
    with pytest.raises(ValueError, match="from 0 to 1"):
        system.reliability(2)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_function_is_documented_and_typed(name):
    function = FUNCTIONS[name]
    signature, text = inspect.signature(function), function.__doc__
    assert "Any" not in signature.return_annotation
    assert all(part in text for part in ("Returns:", ">>>"))
    names = set(signature.parameters) - {"self", "options"}
    names |= getattr(function, "keywords", set())
    assert {keyword for keyword in names if keyword not in text} <= {"fault_count", "atol"}


def test_results_are_frozen_documented_and_shown_as_tables(write):
    system = subrel.network(nx.path_graph(["<a>", "b", "c"])).subnetworks(pattern="mesh:2")
    results = [system.reliability(0.9), system.mttf(1), system.importance(0.9)[0], system.info()]
    results += [system.polynomial(p=0.5), system.validity(), system.search(), system.preclusion()]
    results += [subrel.check("star", "n", order=1), subrel.formula("star")]
    results += [system.capacity(0.9), system.replay(write("node,start,end\nb,1,2\n"))]
    results += [system.threshold(0.9), subrel.Skipped(skipped="<a>")]
    results += [subrel.Report(report="<a>", out_of_reach=[])]
    assert set(map(type, results)) == set(filter(dataclasses.is_dataclass, PUBLIC.values()))
    for result in results:
        names = [field.name for field in dataclasses.fields(result) if field.name[0] != "_"]
        assert all(name in type(result).__doc__ + Record.__doc__ for name in names)
        with pytest.raises(dataclasses.FrozenInstanceError):
            setattr(result, names[0], None)
        assert result._repr_html_().startswith("<table>")
        assert "<a>" not in result._repr_html_()
    assert system.reliability("0:1:100")._repr_html_().count("<tr>") == 61
    assert "&lt;a&gt;" in system.importance(0.9)._repr_html_()


def test_a_user_s_script_runs_and_passes_the_strictest_type_check(tmp_path):
    assert all(np.isfinite(user_script.main(tmp_path)))
    root = HERE.parent.parent
    # With the options and the cache of `make lint`, only the script itself is left to check.
    options = [f"--config-file={root / 'pyproject.toml'}", f"--cache-dir={root / '.mypy_cache'}"]
    report, _, code = mypy.run([*options, os.fspath(HERE / "user_script.py")])
    assert code == 0, report
