"""A house as an unpacked FMU in the cache. Finding one that is already there takes milliseconds."""

import json
import os
import shutil
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from pathlib import Path

from gotl.building import engine
from gotl.config.building_houses import ModelHouse, ShippedHouse
from gotl.config.dates import SeasonSettings
from gotl.core.actuators import Actuator
from gotl.core.cache import cached, code_digest, digest, file_digest
from gotl.core.errors import RunError
from gotl.core.paths import IDF
from gotl.core.signals import Input, Zone
from gotl.core.timeline import Season
from gotl.native import FMU_WRAPPER
from gotl.readers.weather.shipped import source_file

IDENTIFIER = "gotl_energyplus"
_CODE = ("building", "readers/weather", "config/dates.py", "core/signals.py", "core/timeline.py")


@dataclass(frozen=True)
class BuiltFmu:
    folder: Path
    guid: str  # changes whenever the simulation could
    season: Season
    zones: tuple[Zone, ...]
    columns: dict[str, dict[str, str]]  # by zone, the variable behind each column
    floor_m2: float | None
    notes: tuple[str, ...]
    house_columns: tuple[str, ...]  # each is the variable of that name
    emitters: dict[str, str]  # by zone, what heats it


def build_fmu(
    house: ShippedHouse | ModelHouse, dates: SeasonSettings, step_minutes: int, export: bool = False
) -> BuiltFmu:
    """For `export`, a model with an external interface keeps that, instead of being wired."""
    engine.library()  # first, since a computer without EnergyPlus has no wrapper either
    if not FMU_WRAPPER.is_file():
        raise RunError(f"{FMU_WRAPPER} is missing. Install gotl again, which compiles it.")
    export = export and isinstance(house, ModelHouse)
    files = [source_file(house.weather)]
    if isinstance(house, ShippedHouse):
        files += [IDF / name for name in house.templates]
    else:
        from gotl.building.user_files import input_files

        files += input_files(house)
    digests = [file_digest(file) for file in files]
    settings = house.model_dump(exclude={"season", "weather", "idf", "variables"})
    code = code_digest(*_CODE), file_digest(FMU_WRAPPER), engine.version()
    guid = digest(settings, digests, dates.model_dump(), step_minutes, export, code)
    # Notes hold the files' names, and the FMU holds the library's path.
    key = digest(guid, [file.name for file in files], engine.library())
    entry = cached("fmus", key, lambda out: _fill(out, house, dates, step_minutes, export, guid))
    facts = json.loads((entry / "facts.json").read_bytes())
    return BuiltFmu(
        entry / "fmu",
        guid,
        Season(datetime.fromisoformat(facts["start"]), facts["days"], step_minutes),
        tuple(
            Zone(
                z["name"],
                tuple(Input(**signal) for signal in z["inputs"]),
                z["full_flow_kg_s"],
                tuple(Actuator(**actuator) for actuator in z["actuators"]),
                z["full_heat_kw"],
            )
            for z in facts["zones"]
        ),
        facts["columns"],
        facts["floor_m2"],
        tuple(facts["notes"]),
        tuple(facts["house_columns"]),
        facts["emitters"],
    )


def from_day(fmu: BuiltFmu, day: int, folder: Path) -> BuiltFmu:
    """The FMU with a run period that starts `day` days later, as links in the empty `folder`."""
    from gotl.building.model_file import change_run_period
    from gotl.readers.weather.season import season_dates

    shutil.copytree(fmu.folder, folder, copy_function=os.symlink, dirs_exist_ok=True)
    change_run_period(folder / "resources", season_dates(fmu.season, look_ahead=True)[day:])
    return replace(fmu, folder=folder)


def _fill(
    entry: Path,
    house: ShippedHouse | ModelHouse,
    dates: SeasonSettings,
    step_minutes: int,
    export: bool,
    guid: str,
) -> None:
    from gotl.building.assembly import assemble_shipped
    from gotl.building.description import model_description
    from gotl.building.model import is_idf
    from gotl.building.model_file import write_model
    from gotl.building.run_setup import zone_step_minutes
    from gotl.readers.weather.season import season_dates

    resources, binaries = entry / "fmu/resources", entry / "fmu/binaries/linux64"
    resources.mkdir(parents=True)
    binaries.mkdir(parents=True)
    if isinstance(house, ShippedHouse):
        built = assemble_shipped(house, dates, step_minutes, resources)
    else:
        from gotl.building.user_model import assemble_model

        built = assemble_model(house, dates, step_minutes, resources, export)
    season, zone_step_s = built.season, 60 * zone_step_minutes(built.model)
    zone_steps = len(season_dates(season, look_ahead=True)) * 86400 // zone_step_s
    as_idf = isinstance(house, ModelHouse) and is_idf(house.idf)
    write_model(built.model, resources / "model", as_idf)
    wiring = built.wiring.text(guid, engine.library(), zone_step_s, zone_steps)
    (resources / "wiring.tsv").write_text(wiring, encoding="utf-8", errors="surrogateescape")
    shutil.copyfile(FMU_WRAPPER, binaries / f"{IDENTIFIER}.so")
    (entry / "fmu/modelDescription.xml").write_bytes(
        model_description(
            built.wiring, built.name, IDENTIFIER, guid, season, 60 * built.step_minutes
        )
    )
    facts = {
        "start": season.start.isoformat(),
        "days": season.days,
        "zones": [asdict(heated.zone) for heated in built.heated],
        "columns": {heated.zone.name: heated.columns for heated in built.heated},
        "emitters": {heated.zone.name: heated.emitter for heated in built.heated},
        "floor_m2": built.floor_m2,
        "notes": built.notes,
        "house_columns": built.house_columns,
    }
    (entry / "facts.json").write_text(json.dumps(facts))
