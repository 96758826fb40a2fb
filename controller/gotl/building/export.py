"""Writes a house for other tools: as an FMU, or as plain files for EnergyPlus alone."""

import os
import shutil
import tempfile
import zipfile
from pathlib import Path

from gotl.building import c_api, engine
from gotl.building.fmu import build_fmu
from gotl.building.model_file import change_run_period
from gotl.config.building_houses import ModelHouse, ShippedHouse
from gotl.config.dates import SeasonSettings
from gotl.core.errors import InputError, RunError
from gotl.readers.weather.season import season_dates


def export_fmu(
    house: ShippedHouse | ModelHouse, out: Path, season: SeasonSettings, step_minutes: int = 30
) -> Path:
    """Write `out`, whole or not at all. `season` overrides the house's own dates."""
    folder = build_fmu(house, season.over(house.season), step_minutes, export=True).folder
    partial = out.with_name(f".{out.name}.{os.getpid()}.partial")
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        try:
            with zipfile.ZipFile(partial, "w") as archive:
                for file in sorted(file for file in folder.rglob("*") if file.is_file()):
                    # With no time stamp, the same house gives the same bytes.
                    member = zipfile.ZipInfo(file.relative_to(folder).as_posix())
                    member.external_attr = 0o100644 << 16
                    archive.writestr(member, file.read_bytes(), zipfile.ZIP_DEFLATED)
            partial.replace(out)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{out}: cannot be written: {error.strerror}.") from None
    return out


def export_plain(
    house: ShippedHouse | ModelHouse, folder: Path, season: SeasonSettings, step_minutes: int = 30
) -> tuple[Path, Path]:
    """The plant's model and weather as files in `folder`, without the days that forecasts need."""
    built = build_fmu(house, season.over(house.season), step_minutes)
    skip = shutil.ignore_patterns("wiring.tsv")
    shutil.copytree(built.folder / "resources", folder, ignore=skip, dirs_exist_ok=True)
    return change_run_period(folder, season_dates(built.season)), folder / "weather.epw"


def run_alone(model: Path, weather: Path) -> None:
    """Run `export_plain`'s files in this process, with no callbacks: the floor for benchmarks."""
    for path in (model, weather):
        if not path.is_file():  # EnergyPlus would end the process
            raise InputError(f"There is no file {path}.")
    with tempfile.TemporaryDirectory(prefix="gotl-") as out:
        if c_api.run(str(engine.library()), ["-d", out, "-w", str(weather), str(model)]):
            raise RunError(f"EnergyPlus stopped:\n{engine.complaint(Path(out))}")
