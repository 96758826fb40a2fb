"""Files to hand to others: a house as an FMU, and source houses as a model."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from gotl.config.houses import kind_of
from gotl.config.loading import load_config, overrides
from gotl.config.sources import label
from gotl.core.errors import InputError
from gotl.core.wording import WARNING
from gotl.learning.transfer.source import combine
from gotl.simulation.loop import Progress, silent
from gotl.simulation.thermostat_runs import ThermostatRuns
from gotl.studies import output
from gotl.studies.model_files import model_text
from gotl.studies.sources import PreparedSource, notes_of


def export_fmu(
    house: object,
    out: str | Path,
    *,
    days: int | None = None,
    settings: Mapping[str, Any] | None = None,
    overwrite: bool = False,
) -> Path:
    """Write the shipped house, or an EnergyPlus model, as an FMI 2.0 co-simulation FMU.

    Args:
        house: A shipped name, the path of a house file, or its keys.
        out: The file to write.
        days: Export only the season's first days.
        settings: Settings by dotted key, as in `{"target.size": 2}`.
        overwrite: Replace `out` if it exists.

    Returns:
        The path of the FMU.

    Raises:
        InputError: The house is wrong or not an EnergyPlus one, or `out` is taken.
        RunError: EnergyPlus failed on the model.
    """
    from gotl.building import export

    out = Path(out)
    config = load_config({}, overrides(settings, target=house, days=days))
    if kind_of(config.target).plant != "energyplus":
        raise InputError(f"{label(config.target)}: only an EnergyPlus house can become an FMU.")
    output.check_folder(out.parent, [out.name], overwrite)
    return export.export_fmu(config.seeded(config.target), out, config.season, config.step_minutes)


def fit(
    source: object,
    out: str | Path,
    *,
    settings: Mapping[str, Any] | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> Path:
    """Fit a source model to houses, and save it as a model file, which holds no time series.

    A doubt about a source, such as a log that varies too little, is issued as a Python warning.

    Args:
        source: A house, a model file, a run's folder, or a list of these.
        out: The file to write, whose name must end in `.json`.
        settings: Settings by dotted key, as in `{"step_minutes": 60}`.
        overwrite: Replace `out` if it exists.
        progress: Function that is called as `progress(task, done, total)` while the work runs.

    Returns:
        The path of the model file.

    Raises:
        InputError: A source is wrong or too short, or `out` is taken or not a `.json`.
        RunError: A source's simulation failed, or writing did.
    """
    for note in write_model(source, Path(out), settings, overwrite, progress or silent):
        if note.startswith(WARNING):
            warnings.warn(note.removeprefix(WARNING), stacklevel=2)
    return Path(out)


def write_model(
    source: object,
    out: Path,
    settings: Mapping[str, Any] | None,
    overwrite: bool,
    progress: Progress,
) -> list[str]:
    """The work of `fit`. Returns the notes on what was assumed, dropped or bridged in a source."""
    if out.suffix.lower() != ".json":
        raise InputError(f"{out}: the name of a model file must end in .json.")
    # A config needs a target, which nothing here looks at.
    config = load_config({"target": {}}, overrides(settings, source=source))
    if not config.sources:
        raise InputError("name at least one house.", key="source")
    output.check_folder(out.parent, [out.name], overwrite)
    prepared = [PreparedSource(one, config, config.season) for one in config.sources]
    parts = [source.model(None, ThermostatRuns(config.runtime, progress)) for source in prepared]
    output.write_file(out, model_text(combine(parts, parts[0].houses[0].inputs, config.learning)))
    return notes_of(prepared)
