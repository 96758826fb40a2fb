"""What gotl understands of a house or a config, found in seconds and before a season is run."""

from collections.abc import Mapping
from pathlib import Path

from gotl import plants
from gotl.config.building_houses import ModelHouse
from gotl.config.houses import House, NotFound, find_file, load_house
from gotl.config.loading import load_config, overrides
from gotl.config.run import RunConfig
from gotl.config.signal_houses import LogHouse
from gotl.config.sources import label
from gotl.config.yaml_file import read_yaml
from gotl.core.paths import CONFIGS
from gotl.core.timeline import Season
from gotl.core.wording import WARNING
from gotl.studies.check.log import check_log
from gotl.studies.check.plant import check_interface, check_plant
from gotl.studies.check.prices import carbon_facts, price_facts
from gotl.studies.check.result import HouseCheck


def check(
    house: str | Path | Mapping[str, object] | House,
    step_minutes: int | None = None,
    *,
    days: int | None = None,
    settings: Mapping[str, object] | None = None,
) -> HouseCheck:
    """Check a house or a config, and report how gotl reads it.

    A log is read, and a simulated house is run for a day, which executes the code in an FMU. Of a
    config, the target is checked in the config's season, and the prices and logs are read.

    Args:
        house: A house or a config, as a shipped name, a path or a dict of its keys.
        step_minutes: Length of a control step: 15, 30 or 60. Default: the config's, or 30.
        days: Stop after this many days.
        settings: Any other settings by dotted key, as in `{"mpc.horizon": 24}`.

    Returns:
        The signals, assumptions and warnings, which print as a report.

    Raises:
        InputError: A run would refuse one of these files.
        RunError: The simulation failed on its trial day.
    """
    changes = overrides(settings, step_minutes=step_minutes, days=days)
    if isinstance(house, str | Path | Mapping) and _is_config(house):
        return _check_config(load_config(house, changes))
    return _check_config(load_config({"target": load_house(house)}, changes))


def _is_config(given: str | Path | Mapping[str, object]) -> bool:
    if not isinstance(given, Mapping):
        try:
            path = find_file(given, CONFIGS, Path.cwd(), "config")
        except NotFound:
            return False
        given = read_yaml(path) if path.suffix.lower() in (".yaml", ".yml", ".json") else {}
    return any(key in given for key in ("target", "sources", "prices", "carbon"))


def _check_config(config: RunConfig) -> HouseCheck:
    found, season = _check_target(config)
    facts, said = dict(found.facts), [*found.notes, *(WARNING + text for text in found.warnings)]
    for number, source in enumerate(config.sources, 1):
        facts[f"Source {number}"] = label(source)
        if isinstance(source, LogHouse):
            log = check_log(source, config.step_minutes)
            facts[f"Source {number}"] += f", {log.facts['Period']}"
            said += [f"{source.log.name}: {text}" for text in log.notes]
            said += [f"{WARNING}{source.log.name}: {text}" for text in log.warnings]
    if config.prices and season:
        more, notes = price_facts(config.prices, season)
        facts, said = facts | more, [*said, *notes]
    elif config.prices:
        said.append("The prices were not read, since this target cannot be controlled.")
    if config.carbon and season:
        more, notes = carbon_facts(config.carbon, season)
        facts, said = facts | more, [*said, *notes]
    return HouseCheck.of(facts, found.signals, said)


def _check_target(config: RunConfig) -> tuple[HouseCheck, Season | None]:
    """With the season, if the house can be controlled."""
    house, step_minutes = config.seeded(config.target), config.step_minutes
    if isinstance(house, LogHouse):
        return check_log(house, step_minutes), None
    from gotl.building.user_model import OnlyForExport

    try:
        simulator = plants.prepare(house, config.season, step_minutes)
    except OnlyForExport as reason:
        assert isinstance(house, ModelHouse)
        return check_interface(house, step_minutes, str(reason)), None
    return check_plant(house, simulator), simulator.layout.season
