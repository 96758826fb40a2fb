"""Reads a config, and lays the command line's or a caller's settings over it."""

import copy
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from gotl.config.base import Settings, brief, validate
from gotl.config.building_houses import ModelHouse, ShippedHouse
from gotl.config.houses import NotFound, find_file, load_house
from gotl.config.run import RunConfig
from gotl.config.sources import dump_source, load_source
from gotl.config.yaml_file import parse_yaml, read_yaml
from gotl.core.errors import InputError, suggest
from gotl.core.paths import CONFIGS

Config = str | Path | Mapping[str, Any] | RunConfig
# The options that stand for a setting of another name.
_KEYS = {"source": "sources", "days": "season.days", "kappa": "mpc.kappa", "solver": "mpc.solver"}
_PAPERS_BETA_KW_K, _PAPERS_FLOW_KG_S = 0.3333, 0.0787
_FILE_KEYS = (
    "prices.file",
    "carbon.file",
    "target.weather",
    "target.idf",
    "target.fmu",
    "target.log",
)


def overrides(settings: Mapping[str, Any] | None, **options: Any) -> dict[str, Any]:
    """Settings by dotted key. Options that are None are left out."""
    given = {_KEYS.get(name, name): value for name, value in options.items() if value is not None}
    return dict(settings or {}) | given


def listed(value: Any) -> list[Any]:
    """An argument that takes one value, several or None, as a list."""
    if isinstance(value, Iterable) and not isinstance(value, str | Mapping | Settings):
        return [item.item() if hasattr(item, "dtype") else item for item in value]
    return [] if value is None else [value]


def parse_assignment(text: str) -> tuple[str, Any]:
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise InputError(
            f"found {brief(text)}, but it takes key=value, as in mpc.kappa=30.", key="--set"
        )
    return key.strip(), parse_yaml(value, f"--set {key}")


def parse_values(text: str) -> tuple[str, list[Any]]:
    """The key and the values of `key=a,b`. Commas inside brackets or quotes belong to a value."""
    key, _, values = text.partition("=")
    if not key.strip() or not values.strip():
        raise InputError(
            f"found {brief(text)}, but it takes key=a,b, as in mpc.horizon=12,48.", key="--vary"
        )
    return key.strip(), parse_yaml(f"[{values}]", f"--vary {key}")


def each_once(option: str, assignments: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    """The assignments by key. Raises `InputError` if one would undo an earlier one."""
    found: dict[str, Any] = {}
    for key, value in assignments:
        if key in found:
            raise InputError(f"this key is given twice to {option}. Keep one.", key=key)
        inside = [earlier for earlier in found if earlier.startswith(f"{key}.")]
        if inside and key not in ("target", "sources"):  # those are swapped in first
            raise InputError(
                f"a later {option} {key} would replace this value. Swap the two.", key=inside[0]
            )
        found[key] = value
    return found


def config_name(config: Config) -> str:
    """For the name of a folder."""
    if not isinstance(config, str | Path):
        return "run"
    path = Path(config)
    return (path.absolute().parent.name or "run") if path.name == "config.yaml" else path.stem


def load_config(config: Config, changes: Mapping[str, Any] | None = None) -> RunConfig:
    """Paths in a file are relative to it, and paths in `changes` to the working directory."""
    changes, here = dict(changes or {}), Path.cwd()
    folder, origin = here, "config"
    swapped = any(key.partition(".")[0] == "target" for key in changes)
    if isinstance(config, RunConfig):
        data = config.dump()
    elif isinstance(config, Mapping):
        data = copy.deepcopy(dict(config))
    else:
        path = find_file(config, CONFIGS, here, "config")
        data, folder = read_yaml(path), path.parent
        origin = path.stem if folder == CONFIGS else str(path)
    for key in [*data, *(key.partition(".")[0] for key in changes)]:
        if key not in RunConfig.model_fields:
            where = origin if key in data else f"{origin}, as changed"
            raise InputError(f"{where}: {key}: unknown key. {_nearest_key(key)}")
    for key, reader in (("target", _target), ("sources", _sources)):
        if key in changes:
            data[key] = reader(changes.pop(key), here, key)
        elif key in data:
            data[key] = reader(data[key], folder, f"{origin}: {key}")
    if changes:
        origin = f"{origin}, with {', '.join(changes)} changed"
    if "target" not in data:
        raise InputError(f"{origin}: target: this key is required. It names the house to control.")
    data["target"] = data["target"].model_dump(mode="json")
    data["sources"] = [dump_source(source) for source in data.get("sources", ())]
    for key, value in changes.items():
        _assign(data, key, _with_paths_from(here, key, value))
    data["target"] = _target(data["target"], here, f"{origin}: target")
    data["sources"] = _sources(data["sources"], here, f"{origin}: sources")
    if isinstance(data["target"], ModelHouse) and _gives_setpoints(data, changes):
        data["setpoints"] = "comfort"
    loaded = validate(RunConfig, data, origin, folder)
    return _unpinned(loaded) if swapped and "mpc.beta_kw_k" not in changes else loaded


def _with_paths_from(folder: Path, key: str, value: object) -> object:
    if isinstance(value, Mapping):
        return {name: _with_paths_from(folder, f"{key}.{name}", one) for name, one in value.items()}
    if key in _FILE_KEYS and isinstance(value, str | Path) and Path(value).suffix:
        return folder / Path(value).expanduser()
    return value


def _gives_setpoints(data: Mapping[str, Any], changes: Mapping[str, Any]) -> bool:
    """Whether the user has written a set point, which may well be the default one.

    A config that gotl has written holds every key, and says itself whose set points count.
    """
    if "setpoints" in data:
        return "comfort.setpoint_c" in changes and "setpoints" not in changes
    return isinstance(data.get("comfort"), Mapping) and "setpoint_c" in data["comfort"]


def _unpinned(config: RunConfig) -> RunConfig:
    """The paper's β is that of the paper's flow. A plant that is swapped in gets its own."""
    house = config.target
    same_flow = isinstance(house, ShippedHouse) and house.flow_kg_s == _PAPERS_FLOW_KG_S
    if same_flow or config.mpc.beta_kw_k != _PAPERS_BETA_KW_K:
        return config
    return config.model_copy(update={"mpc": config.mpc.model_copy(update={"beta_kw_k": None})})


def _nearest_key(key: object) -> str:
    """A key may be right, but in the wrong section."""
    for section, field in RunConfig.model_fields.items():
        if key in getattr(type(field.default), "model_fields", ()):
            return f"Did you mean '{section}.{key}'?"
    if key in ("valves", "tank_l", "pv_kw"):
        return f"Did you mean 'target.{key}'?"
    if key in ("size", "weather", "idf", "fmu", "log", "boptest", "testcase", "scenario"):
        return "This key belongs in a house file. Name that file as `target`, or with --target."
    return suggest(key, RunConfig.model_fields)


def _placed(reader: Callable[..., Any], value: object, folder: Path, place: str) -> Any:
    try:
        return reader(value, folder, place)
    except NotFound as error:
        raise InputError(f"{place}: {error}") from None


def _target(value: object, folder: Path, place: str) -> Any:
    return _placed(load_house, value, folder, place)


def _sources(value: object, folder: Path, place: str) -> Any:
    return tuple(_placed(load_source, one, folder, place) for one in listed(value))


def _assign(data: Any, key: str, value: object) -> None:
    *sections, last = key.split(".")
    for depth, name in enumerate(sections, 1):
        if isinstance(data, list) and name.isdecimal() and int(name) < len(data):
            data = data[int(name)]
        elif isinstance(data, dict):
            data[name] = {} if data.get(name) is None else copy.copy(data[name])
            data = data[name]
        else:
            raise InputError(f"{key}: there is no section {'.'.join(sections[:depth])}.")
    if not isinstance(data, dict):
        raise InputError(f"{key}: {'.'.join(sections)} is a single value, not a section.")
    data[last] = value
