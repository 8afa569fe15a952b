"""Print the lowest version of each dependency that pyproject.toml allows, as pins for pip."""

import re
import tomllib
from pathlib import Path


def pin(requirement: str) -> str:
    """``numba==0.61`` for ``numba>=0.61``."""
    floor = re.fullmatch(r"([\w.-]+)>=([\d.]+)", requirement)
    if floor is None:
        raise SystemExit(f"cannot tell the lowest version of {requirement!r}; write NAME>=VERSION")
    return f"{floor[1]}=={floor[2]}"


if __name__ == "__main__":
    path = Path(__file__).parent.parent / "pyproject.toml"
    project = tomllib.loads(path.read_text("utf-8"))["project"]
    for requirement in project["dependencies"] + project["optional-dependencies"]["cluster"]:
        print(pin(requirement))
