"""Print each dependency at the lowest version that pyproject.toml allows, for `make lowest`."""

import tomllib
from pathlib import Path

PROJECT = Path(__file__).parents[1] / "pyproject.toml"


def lowest(requirement: str) -> str:
    """`numpy>=2.0,<3` becomes `numpy==2.0`."""
    name, found, versions = requirement.partition(">=")
    if not found:
        raise SystemExit(f"{PROJECT.name}: {requirement} needs a lowest version, with >=.")
    return f"{name}=={versions.split(',')[0]}"


if __name__ == "__main__":
    for requirement in tomllib.loads(PROJECT.read_text("utf-8"))["project"]["dependencies"]:
        print(lowest(requirement))
