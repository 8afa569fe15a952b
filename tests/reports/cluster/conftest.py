from pathlib import Path

import pytest
from report_files import first_screen

from subrel.pages import figures
from subrel.reports.cluster.study import ClusterStudy


@pytest.fixture
def report(cli, monkeypatch):
    """Writes a report into ``study``, with empty figures, and gives its first screen."""
    monkeypatch.setattr(figures, "drawn", lambda figure: figures.Drawn("", 1, 1, b""))

    def write_report(words):
        result = cli(f"report {words} --out study --format json")
        assert result.json == {"report": str(Path("study/report.html")), "out_of_reach": []}
        return first_screen()

    return write_report


@pytest.fixture
def sampled(monkeypatch):
    """Makes every risk a small sample, as on a cluster that is too hard for exact values."""
    limits = {"method": "monte-carlo", "trials": 400, "seed": 1}
    monkeypatch.setattr(ClusterStudy, "_limits", lambda study, seconds: limits)
