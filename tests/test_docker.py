"""What can be checked of `docker/` without a Docker engine. CI runs `install.sh` itself."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from service.running import Server

ROOT = Path(__file__).parents[1]
DOCKERFILE = (ROOT / "docker" / "Dockerfile").read_text().replace("\\\n", " ")


def instruction(name):
    return re.findall(rf"^{name} (.*)$", DOCKERFILE, re.MULTILINE)[-1]


@pytest.fixture(scope="module")
def services():
    if not shutil.which("docker-compose"):
        pytest.skip("docker-compose is not on PATH")
    command = ["docker-compose", "-f", ROOT / "docker" / "compose.yaml", "--profile", "cluster"]
    text = subprocess.check_output(
        [*command, "config", "--format", "json"],
        env=os.environ | {"GOTL_TOKEN": "secret", "GOTL_ADDRESS": ""},
    )
    return json.loads(text)["services"]


def test_the_service_keeps_its_state_on_a_volume_and_gets_the_token(services):
    service, command = services["service"], json.loads(instruction("CMD"))
    (volume,) = service["volumes"]
    assert (volume["type"], volume["target"]) == ("volume", command[command.index("--state") + 1])
    assert service["environment"]["GOTL_TOKEN"] == "secret"
    assert Path(service["build"]["context"], service["build"]["dockerfile"]).is_file()


def test_ports_are_local_and_the_cluster_is_apart_from_the_service(services):
    ports = [port for service in services.values() for port in service.get("ports", [])]
    assert {(p["host_ip"], p["target"]) for p in ports} == {
        ("127.0.0.1", 8000),
        ("127.0.0.1", 8786),
    }
    assert services["worker"]["networks"].keys() == services["scheduler"]["networks"].keys()
    assert services["worker"]["networks"].keys().isdisjoint(services["service"]["networks"])


@pytest.mark.parametrize("name", ["scheduler", "worker"])
def test_dask_understands_its_command(services, name):
    program = pytest.importorskip(f"distributed.cli.dask_{name}").main
    assert services[name]["command"][:2] == ["dask", name]
    assert not program.make_context(name, services[name]["command"][2:]).params["dashboard"]


def test_the_image_runs_as_the_user_who_owns_the_state():
    user = instruction("USER")
    assert user not in ("root", "0")
    assert f"-o {user} -g {user} /state" in instruction("RUN")


def test_the_health_check_passes_only_while_the_service_answers(tmp_path):
    _, *check = json.loads(instruction("HEALTHCHECK").partition("CMD")[2])
    with Server(tmp_path, token="secret") as server:
        command = [sys.executable, *(part.replace("8000", str(server.port)) for part in check)]
        assert subprocess.run(command).returncode == 0
    assert subprocess.run(command, capture_output=True).returncode == 1


def test_the_images_command_refuses_to_start_without_a_token():
    command = [sys.executable, "-m", *json.loads(instruction("CMD"))]
    ended = subprocess.run(
        command, env=os.environ | {"GOTL_TOKEN": ""}, capture_output=True, text=True, timeout=60
    )
    assert ended.returncode == 2
    assert "GOTL_TOKEN" in ended.stderr


def test_the_build_context_holds_what_the_package_is_built_from():
    kept = re.findall(r"^!(.*)$", (ROOT / ".dockerignore").read_text(), re.MULTILINE)
    assert all((ROOT / name).exists() for name in kept)
    sources = {path.parent.name for path in ROOT.glob("*/*.c")} - {"tests", "benchmarks"}
    needed = {"pyproject.toml", "constraints.txt", "hatch_build.py", "controller", *sources}
    assert needed <= set(kept)
