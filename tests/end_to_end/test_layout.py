"""The conventions that let a reader find things: one class to a name, and tests beside modules."""

import ast
from collections import defaultdict
from pathlib import Path

TESTS = Path(__file__).parents[1]
SOURCE = TESTS.parent / "src" / "subrel"
ABOUT_THE_WHOLE = ("end_to_end", "released")


def test_one_class_name_means_one_thing():
    homes = defaultdict(list)
    for path in SOURCE.rglob("*.py"):
        for statement in ast.parse(path.read_text("utf-8")).body:
            if isinstance(statement, ast.ClassDef):
                homes[statement.name.lstrip("_")].append(path.name)
    assert len(homes) > 100
    assert {name: paths for name, paths in homes.items() if len(paths) > 1} == {}


def test_each_test_file_is_named_after_its_module():
    strays = []
    for path in TESTS.rglob("test_*.py"):
        folder = path.parent.relative_to(TESTS)
        module = SOURCE / folder / path.stem.removeprefix("test_")
        has_module = module.with_suffix(".py").exists() or module.is_dir()
        if not has_module and folder.name not in ABOUT_THE_WHOLE:
            strays.append(str(path.relative_to(TESTS)))
    assert strays == []
