"""What can be checked of `docker/app` without Docker and without the Supervisor."""

import ast
import json
import re
import shutil
import subprocess
import sys
import zipfile
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
import yaml

import gotl

ROOT = Path(__file__).parents[2]
APP = ROOT / "docker" / "app"
CONFIG = yaml.safe_load((APP / "config.yaml").read_text())
DOCKERFILE = (APP / "Dockerfile").read_text().replace("\\\n", " ")


def test_the_config_and_the_image_agree_with_each_other_and_with_gotl():
    command = json.loads(re.search("^CMD (.*)", DOCKERFILE, re.MULTILINE)[1])
    options = dict(zip(command[3::2], command[4::2], strict=True))
    port = options["--port"]
    assert (CONFIG["ingress_port"], CONFIG["ports"]) == (int(port), {f"{port}/tcp": None})
    assert CONFIG["watchdog"] == f"http://[HOST]:[PORT:{port}]/health"
    assert (options["--data"], CONFIG["backup"]) == ("/data", "cold")
    assert int(options["--user"]) > 0 and not CONFIG.get("host_network")
    manifest = json.loads((ROOT / "custom_components/gotl/manifest.json").read_text())
    assert (CONFIG["discovery"], CONFIG["version"]) == ([manifest["domain"]], gotl.__version__)


def test_the_supervisor_finds_one_app_in_the_repository():
    """It reads every file of such a name, and one that holds no mapping would stop it."""
    found = [
        path
        for top in ROOT.glob("[!.]*/")
        for path in top.rglob("config.*")
        if path.suffix in (".yaml", ".yml", ".json")
    ]
    apps = [path for path in found if yaml.safe_load(path.read_bytes()).get("slug")]
    assert apps == [APP / "config.yaml"]
    assert yaml.safe_load((ROOT / "repository.yaml").read_text())["name"]


def libraries_of(module, seen):
    """All that the module may import from outside gotl, through other modules and in functions."""
    path = Path(gotl.__file__).parents[1].joinpath(*module.split("."))
    path = path / "__init__.py" if path.is_dir() else path.with_suffix(".py")
    if module in seen:
        return
    seen.add(module)
    names = [module.rpartition(".")[0]]
    for node in ast.walk(ast.parse(path.read_text() if path.exists() else "")):
        if isinstance(node, ast.Import | ast.ImportFrom):
            base = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            names += [base + alias.name for alias in node.names]
    for name in names:
        top = name.partition(".")[0]
        yield from libraries_of(name, seen) if top == "gotl" else [top]


def test_the_app_installs_every_library_that_the_service_can_reach():
    unreachable = {"gotl", "gotl.control.planning.solvers.milp"}  # lazy names; a refused solver
    imported = set(libraries_of("gotl.service.supervised", unreachable))
    imported -= {*sys.stdlib_module_names, "starlette", "pydantic_core"}  # those come with others
    homes = packages_distributions()
    needed = {homes[name][0].lower().replace("_", "-") for name in imported}
    listed = set(re.findall(r"^[\w-]+", (APP / "requirements.txt").read_text(), re.MULTILINE))
    assert listed == needed | {"tzdata"}
    assert listed <= set(re.findall(r"^(\S+)==", (ROOT / "constraints.txt").read_text(), re.M))


@pytest.mark.parametrize(
    ("zips", "message"), [(0, "Put a ZIP of the project"), (1, "does not hold gotl:"), (2, "2 ZIP")]
)
def test_a_build_without_gotl_says_what_it_lacks(tmp_path, zips, message):
    shutil.copy(APP / "install.sh", tmp_path)
    (tmp_path / "config.yaml").write_text("name: gotl\n# url: none")
    for number in range(zips):
        with zipfile.ZipFile(tmp_path / f"{number}.zip", "w") as archive:
            archive.writestr("other/README.md", "")
    command = ["sh", tmp_path / "install.sh", tmp_path / "prefix"]
    ended = subprocess.run(command, capture_output=True, text=True)
    assert (ended.returncode, message in ended.stderr) == (2, True)
