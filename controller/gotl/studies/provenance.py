"""What a result was made with, and from."""

import importlib.metadata
import platform
import sys
from pathlib import Path

from gotl import plants
from gotl.config.base import files_in
from gotl.config.houses import House
from gotl.config.run import RunConfig
from gotl.core.cache import file_digest
from gotl.core.paths import FLEET
from gotl.core.version import VERSION

_PACKAGES = ("numpy", "pandas", "pydantic")
_OF_MILP = ("cvxpy", "highspy", "pyscipopt")


def package_versions(names: tuple[str, ...] = _PACKAGES + _OF_MILP) -> dict[str, str]:
    return {name: importlib.metadata.version(name) for name in names}


def versions(config: RunConfig) -> dict[str, str]:
    packages = _PACKAGES + _OF_MILP * (config.mpc.solver == "milp")
    return {
        "gotl": VERSION,
        "python": platform.python_version(),
        "platform": f"{sys.platform} {platform.machine()}",
    } | package_versions(packages)


def users_files(config: RunConfig) -> list[Path]:
    """The files that a config names, and those that its EnergyPlus models name."""
    included = (file for house in _houses(config) for file in plants.input_files(house).users)
    return list(dict.fromkeys([*files_in(config), *included]))


def _houses(config: RunConfig) -> list[House]:
    return [house for house in (config.target, *config.sources) if isinstance(house, House)]


def hashes(config: RunConfig, *predictors: str) -> dict[str, str]:
    """The SHA-256 of every input file, by its name, or by its path if two share a name."""
    files = users_files(config)
    files += [file for house in _houses(config) for file in plants.input_files(house).shipped]
    if "fleet" in config.sources or "bayes" in (config.predictor, *predictors):
        files.append(FLEET)
    found: dict[str, str] = {}
    for file in dict.fromkeys(files):
        found[str(file) if file.name in found else file.name] = file_digest(file)
    return found
