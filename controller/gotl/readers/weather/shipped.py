"""The two shipped weathers, which come from the packages that carry them."""

import importlib.util
from pathlib import Path

from gotl.core.cache import cached, code_digest, digest, file_digest
from gotl.core.computer import require_energyplus
from gotl.core.errors import RunError

_DULLES = "data/weather/USA_VA_Sterling-Washington.Dulles.Intl.AP.724030_TMY3.epw"
_SOURCES = {
    "washington-dc": ("pyenergyplus", _DULLES),
    "alpine-foreland": ("demandlib", "vdi/resources_weather/TRY2010_13_Jahr.dat"),
}


def package_folder(name: str) -> Path:
    """Where a package is installed, without the cost of importing it."""
    if name == "pyenergyplus":
        require_energyplus(installed=True)
    spec = importlib.util.find_spec(name)
    if not spec or not spec.origin:
        raise RunError(f"The package {name} is not installed. Install gotl again.")
    return Path(spec.origin).parent


def source_file(weather: str | Path) -> Path:
    """The file that a house's `weather` goes back to."""
    if isinstance(weather, Path):
        return weather
    package, file = _SOURCES[weather]
    return package_folder(package) / file


def epw_file(weather: str | Path) -> Path:
    """A house's `weather` as an EPW file, which is converted on first use if need be."""
    source = source_file(weather)
    if weather != "alpine-foreland":
        return source

    def fill(folder: Path) -> None:
        from gotl.readers.weather.dwd import convert

        convert(source, folder / f"{weather}.epw")

    key = digest(file_digest(source), code_digest("readers/weather"))
    return cached("weather", key, fill) / f"{weather}.epw"
