"""Build hook: compile the two C libraries, and put `idf/` and `configs/` in the wheel.

`python hatch_build.py` compiles them in place, for work in a checkout.
"""

import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

ROOT = Path(__file__).parent
NATIVE = ROOT / "controller" / "gotl" / "native"
LIBRARIES = {"libgotl_fmu.so": "fmu", "libgotl_kernels.so": "kernels"}
# Without fused multiply-add, every processor rounds alike and picks the same plans.
FLAGS = ["-std=gnu11", "-O3", "-ffp-contract=off", "-fPIC", "-shared", "-Wall", "-Wextra"]


def system_compiler() -> list[str] | None:
    for command in (os.environ.get("CC"), "cc", "gcc", "clang"):
        if command and shutil.which(shlex.split(command)[0]):
            return shlex.split(command)
    return None


def compile_libraries() -> None:
    compiler = system_compiler() or [sys.executable, "-m", "ziglang", "cc", "-mcpu=baseline"]
    for name, folder in LIBRARIES.items():
        if sources := sorted((ROOT / folder).glob("*.c")):
            # Renamed into place, because a running process may have the old file mapped.
            scratch = NATIVE / f"{os.getpid()}-{name}"
            subprocess.run([*compiler, *FLAGS, *sources, "-o", scratch, "-ldl", "-lm"], check=True)
            scratch.replace(NATIVE / name)


class NativeBuild(BuildHookInterface):
    def dependencies(self) -> list[str]:
        return [] if system_compiler() else ["ziglang"]

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        compile_libraries()
        if version == "editable":
            return
        platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
        build_data["pure_python"] = False
        build_data["tag"] = f"py3-none-{platform}"
        build_data["artifacts"].append("controller/gotl/native/*.so")
        for folder in ("idf", "configs"):
            build_data["force_include"][str(ROOT / folder)] = f"gotl/data/{folder}"


if __name__ == "__main__":
    compile_libraries()
