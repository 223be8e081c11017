"""Prints the dependencies of pyproject.toml, each pinned to its lower bound, for `pip install -r`.

python -m tests.lowest [EXTRA ...]

It fills an empty environment, so it imports the standard library only.
"""

import re
import sys
import tomllib
from pathlib import Path

PYPROJECT = Path(__file__).resolve().parent.parent / "pyproject.toml"
REQUIREMENT = re.compile(r"(?P<name>[\w.-]+(?:\[.*?\])?)(?P<versions>[^;]*)(?P<marker>.*)")
LOWER_BOUND = re.compile(r"(?:>=|~=|==)\s*([^\s,]+)")


def pin(requirement):
    name, versions, marker = REQUIREMENT.fullmatch(requirement).groups()
    bound = LOWER_BOUND.search(versions)
    if bound is None:
        raise SystemExit(f"Give {name} a lower bound in pyproject.toml: {name}>=VERSION")
    return f"{name}=={bound[1]}{marker}"


def pins(*extras):
    project = tomllib.loads(PYPROJECT.read_text(encoding="utf-8"))["project"]
    groups = [project["dependencies"], *(project["optional-dependencies"][name] for name in extras)]
    return sorted({pin(requirement) for group in groups for requirement in group})


if __name__ == "__main__":
    print("\n".join(pins(*sys.argv[1:])))
