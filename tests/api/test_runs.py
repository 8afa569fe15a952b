import os
import subprocess
import sys

import pytest


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_progress_bar_appears_on_a_terminal():
    reader, terminal = os.openpty()
    words = "reliability nk-star:7,4 -m 2 -p 0.8 --method monte-carlo --trials 1e13 --max-time 1.5"
    with subprocess.Popen(
        [sys.executable, "-m", "subrel", *words.split()],
        stdout=subprocess.PIPE,
        stderr=terminal,
        env={**os.environ, "TERM": "xterm"},
    ) as child:
        out = child.communicate()[0]
    assert b"lifetimes" in os.read(reader, 100_000)
    assert b"\x1b" not in out
