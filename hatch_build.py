"""Build hook: compile the C libraries, and put `idf/` and `configs/` in the wheel.

`python hatch_build.py` compiles them in place, for work in a checkout. With a path, it compiles
only the kernels to that file, so that `CC` can be a cross-compiler.
"""

import os
import platform
import shlex
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from packaging.tags import platform_tags

ROOT = Path(__file__).parent
NATIVE = ROOT / "controller" / "gotl" / "native"
# Without fused multiply-add, every processor rounds alike and picks the same plans.
FLAGS = ["-std=gnu11", "-O3", "-ffp-contract=off", "-fPIC", "-shared", "-Wall", "-Wextra"]


def system_compiler() -> list[str] | None:
    for command in (os.environ.get("CC"), "cc", "gcc", "clang"):
        if command and shutil.which(shlex.split(command)[0]):
            return shlex.split(command)
    return None


def compile_library(folder: str, out: Path, *linked: str) -> None:
    compiler = system_compiler() or [sys.executable, "-m", "ziglang", "cc", "-mcpu=baseline"]
    sources = sorted((ROOT / folder).glob("*.c"))
    # Renamed into place, because a running process may have the old file mapped.
    scratch = out.with_name(f"{os.getpid()}-{out.name}")
    subprocess.run([*compiler, *FLAGS, *sources, "-o", scratch, *linked, "-lm"], check=True)
    scratch.replace(out)


def compile_libraries() -> None:
    """They are loaded by their paths, so they end in `.so` on macOS too."""
    compile_library("kernels", NATIVE / "libgotl_kernels.so")
    if (sys.platform, platform.machine()) == ("linux", "x86_64"):  # where EnergyPlus is installed
        compile_library("fmu", NATIVE / "libgotl_fmu.so", "-ldl")


def platform_tag() -> str:
    if sys.platform == "darwin":  # Python may be built for two processors, and for an older macOS
        return next(iter(platform_tags()))
    return sysconfig.get_platform().replace("-", "_").replace(".", "_")


class NativeBuild(BuildHookInterface):
    def dependencies(self) -> list[str]:
        return [] if system_compiler() else ["ziglang"]

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        compile_libraries()
        if version == "editable":
            return
        build_data["pure_python"] = False
        build_data["tag"] = f"py3-none-{platform_tag()}"
        build_data["artifacts"].append("controller/gotl/native/*.so")
        for folder in ("idf", "configs"):
            build_data["force_include"][str(ROOT / folder)] = f"gotl/data/{folder}"


if __name__ == "__main__":
    if len(sys.argv) > 1:
        compile_library("kernels", Path(sys.argv[1]))
    else:
        compile_libraries()
