"""The examples in the README and the manual run, and print what is shown."""

import doctest
import re
import shlex
from pathlib import Path

import pytest

from subrel.networks import family, spec

ROOT = Path(__file__).parents[2]
PAGES = sorted([*ROOT.glob("README*.md"), *ROOT.glob("docs/*.md")])


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "console")], ids=lambda p: p.name)
def test_commands(page, cli):
    """``$ cat FILE`` shows a file that later commands read, so here it writes the file."""
    for step in "".join(blocks(page, "console")).removeprefix("$ ").split("\n$ "):
        line, _, shown = step.partition("\n")
        program, command, *words = shlex.split(line)
        if program == "cat":
            Path(command).write_text(shown)
        elif ">" in words:
            result = cli(command, *words[:-2])
            assert (result.code, bool(result.out), shown.strip()) == (0, True, ""), line
            Path(words[-1]).write_text(result.out)
        else:
            assert cli(command, *words).out.strip() == shown.strip(), line


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "pycon")], ids=lambda p: p.name)
def test_python(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    known = {name: family.REGISTRY[name] for name in spec.family_names()}
    examples = doctest.DocTestParser().get_doctest(
        "\n".join(blocks(page, "pycon")), {}, page.name, None, 0
    )
    failed, tried = doctest.DocTestRunner().run(examples)
    family.REGISTRY.clear()
    family.REGISTRY.update(known)
    assert tried > failed == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]
