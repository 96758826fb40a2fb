"""Files to hand to others: a house as an FMU, and source houses as a model."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from gotl.config.houses import kind_of
from gotl.config.loading import load_config, overrides
from gotl.config.sources import label
from gotl.core.errors import InputError
from gotl.learning.source import combine
from gotl.simulation.loop import Progress, silent
from gotl.simulation.thermostat_runs import ThermostatRuns
from gotl.studies import output
from gotl.studies.model_files import model_text
from gotl.studies.sources import PreparedSource


def export_fmu(
    house: object,
    out: str | Path,
    *,
    days: int | None = None,
    settings: Mapping[str, Any] | None = None,
    overwrite: bool = False,
) -> Path:
    """Write the shipped house, or an EnergyPlus model, as an FMI 2.0 co-simulation FMU."""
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
    """Save one source, or a list of them, as a model file. It holds sums, and none of the rows."""
    out = Path(out)
    if out.suffix.lower() != ".json":
        raise InputError(f"{out}: the name of a model file must end in .json.")
    # A config needs a target, which nothing here looks at.
    config = load_config({"target": {}}, overrides(settings, source=source))
    if not config.sources:
        raise InputError("source: name at least one house.")
    output.check_folder(out.parent, [out.name], overwrite)
    prepared = [PreparedSource(one, config, config.season) for one in config.sources]
    parts = [
        source.model(None, ThermostatRuns(config.runtime, progress or silent))
        for source in prepared
    ]
    output.write_file(out, model_text(combine(parts, parts[0].houses[0].inputs, config.learning)))
    return out
