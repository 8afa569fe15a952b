import pytest

from subrel.api import calls


@pytest.mark.parametrize("name", ["network", "m", "order", "nonsense"])
def test_a_name_that_does_not_vary_is_refused_before_any_work(name, cli, monkeypatch):
    monkeypatch.delattr(calls, "answer")
    result = cli(f"reliability star:4 -m 1 -p 0.5,0.6 --across {name}")
    assert result.code == 2
    assert result.err.endswith("does not vary here; name one that does: p\n")


@pytest.mark.parametrize("name", ["at_least", "at-least", "--at-least"])
def test_a_name_may_be_spelled_as_its_flag(name, cli):
    words = f"reliability mesh:3 --block 2 -p 0.5 --at-least all --across {name}"
    assert cli(words).out.split()[1:3] == ["at_least=1", "at_least=2"]


def test_json_stays_a_list(cli):
    words = "reliability mesh:3 --block 2 -p 0.5,0.6 --format json"
    result = cli(words, "--across", "p")
    assert result.out == cli(words).out
    assert "no effect on JSON" in result.err
