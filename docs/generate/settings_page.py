"""The keys of a config, and the environment variables."""

import typing
from collections.abc import Iterator

import schemas
from markup import code, link, table

from gotl.config.base import Settings
from gotl.config.comfort import SetpointSettings
from gotl.config.run import RunConfig

_INTRO = """
# Settings

A config is a YAML file. Only `target` is required, and an unknown key is an error.

```yaml
target: large-family          # a shipped name, a house file, or the keys of one
sources: [dc-small-couple]
mpc:
  kappa: 30
```

- `--set mpc.kappa=30` changes any key, and so does `settings={"mpc.kappa": 30}` in Python. Giving
  a key twice is an error.
- The value of `--set` is YAML, as in `--set 'comfort.schedule={"06:00": 21, "22:00": 18}'`.
- `--set target.size=2` changes a key of the target's [house file](house-files.md).
- A path in a file is relative to that file, and a path in an option to the working directory.
- The end of a key's name gives its unit: `_c` is °C, `_k` a difference in kelvin, `_h` hours, `_kw`
  kW, and `_steps` control steps. In a run, times of day are local standard time.
- A blank default means that the key is unset, or that a section has the defaults of its keys.
"""
# Sections that are not listed here follow these.
_ORDER = (
    *("season", "mpc", "learning", "comfort", "prices", "carbon", "heat_pump", "tank"),
    *("uncertainty", "sensors", "guard", "thermostat", "pi", "curve"),
)
_ZONE = "`comfort.zones.NAME`"
_LINKS = {
    "SetpointSettings": link("set points", _ZONE),
    "LogTime": link("keys", "The times of a log", "house-files.md"),
}
_VARIABLES = {
    "GOTL_CACHE": "Folder in which FMUs and the seasons of sources and baselines are cached. "
    "Entries are named by their content, a damaged one is rebuilt, and deleting them costs only "
    "time. Default: `gotl` in the user's cache folder.",
    "GOTL_ENERGYPLUS": "Path of the `libenergyplusapi.so` to use. Default: the installed one, or "
    "in an exported FMU the one that it was exported with.",
    "GOTL_ENERGYPLUS_OUTPUT": "Existing folder in which each simulation keeps EnergyPlus's error "
    "file, `eplusout.err`. If unset, that file is deleted.",
    "GOTL_TOKEN": "Token of the service. `gotl serve` requires it of its clients, and "
    "`gotl run --via` sends it.",
    "GOTL_ADDRESS": "Address on which `docker/compose.yaml` publishes the service. Default: "
    "`127.0.0.1`.",
}


def sections() -> dict[str, type[Settings]]:
    """The model of each section of a config, by its key."""
    found = {
        key: kind
        for key, field in RunConfig.model_fields.items()
        for kind in (field.annotation, *typing.get_args(field.annotation))
        if key != "target" and isinstance(kind, type) and issubclass(kind, Settings)
    }
    return {key: found[key] for key in (*_ORDER, *found)}


def blocks() -> Iterator[str]:
    yield _INTRO
    yield "## Top level"
    yield _top_level()
    for key, model in sections().items():
        yield from schemas.section(f"## {code(key)}", model, _LINKS)
        if key == "comfort":
            yield from schemas.section(f"### {_ZONE}", SetpointSettings, _LINKS)
    yield "## Environment variables"
    yield table(("Variable", "Description"), ((code(k), text) for k, text in _VARIABLES.items()))


def _top_level() -> str:
    schema = RunConfig.model_json_schema()
    fields = schema["properties"]
    # These two take names and paths, which are read before the schema applies.
    for key in ("target", "sources"):
        fields[key] = {"$ref": key, "description": fields[key]["description"]}
    links = {"target": "[house](house-files.md)", "sources": "list"}
    links |= {model.__name__: link("section", key) for key, model in sections().items()}
    plain = (key for key in fields if key not in sections())
    order = ("target", "sources", "controller", *plain, *sections())
    return schemas.keys(schema | {"properties": {key: fields[key] for key in order}}, links)
