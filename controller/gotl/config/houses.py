"""The kinds of house, and how one is found and read."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gotl.config.base import brief, validate
from gotl.config.boptest_house import BoptestHouse
from gotl.config.building_houses import ModelHouse, ShippedHouse
from gotl.config.signal_houses import FmuHouse, LogHouse
from gotl.config.yaml_file import read_yaml
from gotl.core.errors import InputError, suggest
from gotl.core.paths import HOUSES

SimulatedHouse = ShippedHouse | ModelHouse | FmuHouse | BoptestHouse
House = SimulatedHouse | LogHouse


@dataclass(frozen=True)
class Kind:
    """A kind of house."""

    key: str | None  # the key that marks its house files; the shipped house has none
    settings: type[House]
    plant: str | None  # its module in `gotl.plants`; None if it cannot be simulated
    label: Callable[[Any], str]  # a few words that tell such houses apart in a table
    suffixes: tuple[str, ...] = ()  # of the file that `key` names


_NUMBERS = {  # of the shipped house, which its label has where they are not the default ones
    "insulation": "insulation {}",
    "thermal_mass": "thermal mass {}",
    "glazing": "glazing {}",
    "air_changes_per_h": "{} air changes an hour",
    "flow_kg_s": "flow {} kg/s",
    "supply_c": "supply {} °C",
    "capacity_kw": "capacity {} kW",
    "seed": "household {}",
}


def _shipped_label(house: ShippedHouse) -> str:
    words = [f"size {house.size:g}", Path(house.weather).name, house.presence, *house.variants]
    for key, name in _NUMBERS.items():
        if (value := getattr(house, key)) != ShippedHouse.model_fields[key].default:
            words.append(name.format(f"{value:g}"))
    return ", ".join(words)


KINDS = (
    Kind(None, ShippedHouse, "energyplus", _shipped_label),
    Kind("idf", ModelHouse, "energyplus", lambda house: house.idf.name, (".idf", ".epjson")),
    Kind("fmu", FmuHouse, "mapped", lambda house: house.fmu.name, (".fmu",)),
    Kind("boptest", BoptestHouse, "boptest", lambda house: f"BOPTEST's {house.testcase}"),
    Kind("log", LogHouse, None, lambda house: house.log.name, (".csv", ".xlsx")),
)
_BY_KEY = {kind.key: kind for kind in KINDS}
_NOT_YAML = {kind.key: kind.suffixes for kind in KINDS} | {"weather": (".epw",)}


def kind_of(house: House) -> Kind:
    return next(kind for kind in KINDS if isinstance(house, kind.settings))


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
    if "format" in house and "houses" in house:
        raise InputError(f"{origin}: this is a model file, and not a house. Use it as --source.")
    keys = [key for key in _BY_KEY if key and key in house]
    if len(keys) > 1:
        raise InputError(f"{origin}: found both `{keys[0]}` and `{keys[1]}`. Keep one of them.")
    if not keys and ("signals" in house or "zone" in house or "testcase" in house):
        *others, last = (f"`{key}`" for key in _BY_KEY if key)
        raise InputError(
            f"{origin}: this house needs one of the keys {', '.join(others)} and {last}."
        )
    return validate(_BY_KEY[keys[0] if keys else None].settings, house, origin, folder)
