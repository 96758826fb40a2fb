"""Finds and reads a house, of whichever kind."""

from collections.abc import Mapping
from pathlib import Path

from gotl.config.base import brief, validate
from gotl.config.building_houses import ModelHouse, ShippedHouse
from gotl.config.signal_houses import FmuHouse, LogHouse
from gotl.config.yaml_file import read_yaml
from gotl.errors import InputError, suggest
from gotl.paths import HOUSES

SimulatedHouse = ShippedHouse | ModelHouse | FmuHouse
House = SimulatedHouse | LogHouse
_KINDS: dict[str, type[House]] = {"idf": ModelHouse, "fmu": FmuHouse, "log": LogHouse}
_NOT_YAML = {
    "idf": (".idf", ".epjson"),
    "fmu": (".fmu",),
    "log": (".csv", ".xlsx"),
    "weather": (".epw",),
}


class NotFound(InputError, ValueError):
    """Also a `ValueError`, so that inside a config it is reported with its key."""


def find_file(name: object, shipped: Path, folder: Path, what: str) -> Path:
    """The file that `name` means: a path from `folder`, or else a shipped file's name."""
    if not isinstance(name, str | Path):
        raise NotFound(f"found {brief(name)}, but it takes a {what}'s name or path.")
    names = sorted(file.stem for file in shipped.glob("*.yaml"))
    try:
        path = folder / Path(name).expanduser()
        if path.is_file():
            return path.resolve()
        if (path / "config.yaml").is_file():
            names.append(str(Path(name, "config.yaml")))
        beside = [str(Path(name).with_name(file.name)) for file in path.parent.glob("*.y*ml")]
    except (OSError, ValueError, RuntimeError):
        beside = []
    if (stem := str(name).removesuffix(".yaml")) in names:
        return shipped / f"{stem}.yaml"
    raise NotFound(
        f"{brief(str(name))} is neither a file nor a shipped {what}. "
        + suggest(name, names + beside)
    )


def load_house(house: object, folder: Path | None = None, origin: str = "house") -> House:
    """A house from a shipped name, a YAML path, or the keys of a house file."""
    folder = folder or Path.cwd()
    if isinstance(house, House):
        return house
    if not isinstance(house, Mapping):
        path = find_file(house, HOUSES, folder, "house")
        for key, suffixes in _NOT_YAML.items():
            if path.suffix.lower() in suffixes:
                raise NotFound(
                    f"{path} is not a house file. A house is a small YAML file; "
                    f"write one with the line `{key}: {path.name}`."
                )
        house, folder, origin = read_yaml(path), path.parent, str(path)
    keys = [key for key in _KINDS if key in house]
    if len(keys) > 1:
        raise InputError(f"{origin}: found both `{keys[0]}` and `{keys[1]}`; a house has one.")
    if not keys and ("signals" in house or "zone" in house):
        raise InputError(f"{origin}: this house needs one of the keys `idf`, `fmu` and `log`.")
    kind: type[House] = _KINDS[keys[0]] if keys else ShippedHouse
    return validate(kind, house, origin, folder)
