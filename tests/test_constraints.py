"""constraints.txt fits pyproject.toml. If it does not, `make lock` writes it anew."""

import re
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parent.parent
LINES = (ROOT / "constraints.txt").read_text().splitlines()
PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
NEEDED, EXTRAS = (PYPROJECT["project"][key] for key in ("dependencies", "optional-dependencies"))
GROUPS, BACKEND = PYPROJECT["dependency-groups"], PYPROJECT["build-system"]["requires"]
FOR_USERS = [*NEEDED, *EXTRAS["cluster"], *EXTRAS["gym"], *EXTRAS["service"]]
WANTED = {
    "": [*FOR_USERS, *EXTRAS["dev"], *EXTRAS["docs"], *BACKEND, *GROUPS["tools"]],
    "#home-assistant ": GROUPS["home-assistant"],
    "#lowest ": FOR_USERS,
}


def test_every_line_is_a_comment_or_an_exact_version_without_a_url_or_path():
    line = re.compile(r"# .*|(#home-assistant |#lowest )?[a-z0-9-]+==[\w.!]+( ; .+)?")
    assert [text for text in LINES if "://" in text or not line.fullmatch(text)] == []


@pytest.mark.parametrize("prefix", WANTED)
def test_each_dependency_has_a_version_in_its_range(prefix):
    for wanted in map(Requirement, WANTED[prefix]):
        pin = re.compile(rf"{prefix}{canonicalize_name(wanted.name)}==(\S+)")
        versions = [found[1] for text in LINES if (found := pin.match(text))]
        assert versions or wanted.name == "gotl", f"{wanted} has no version. Run `make lock`."
        assert all(one in wanted.specifier for one in versions), f"{wanted}: run `make lock`."
