import pytest


@pytest.mark.parametrize(
    ("ending", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_plots(ending, start, cli, tmp_path):
    assert cli(f"reliability star:4 -q 0,1e-9,0.1,1 --link-p 0.9,1 --plot r.{ending}").code == 0
    assert [path.name for path in tmp_path.iterdir()] == [f"r.{ending}"]
    assert (tmp_path / f"r.{ending}").read_bytes().startswith(start)
