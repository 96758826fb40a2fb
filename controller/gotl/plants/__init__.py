"""Simulated houses, each behind an FMU."""

from gotl.config.building_houses import ModelHouse, ShippedHouse
from gotl.config.dates import SeasonSettings
from gotl.config.signal_houses import FmuHouse
from gotl.plants.base import Simulator


def prepare(
    house: ShippedHouse | ModelHouse | FmuHouse, season: SeasonSettings, step_minutes: int
) -> Simulator:
    """Check a house and make it ready to run. `season` overrides the house's own dates."""
    dates = season.over(house.season)
    if isinstance(house, FmuHouse):
        from gotl.plants.foreign import ForeignSimulator

        return ForeignSimulator(house, dates, step_minutes)
    from gotl.plants.energyplus import EnergyPlusSimulator

    return EnergyPlusSimulator(house, dates, step_minutes)
