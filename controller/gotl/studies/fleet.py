"""Builds the shipped fleet: many varied houses, each simulated once under a restless thermostat."""

import math
import random
from collections.abc import Mapping
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from gotl import plants
from gotl.building.households import HOUSEHOLDS
from gotl.config.building_houses import ShippedHouse
from gotl.config.controller import ControllerSettings
from gotl.config.dates import TYPICAL_YEAR, SeasonSettings
from gotl.control.baselines.thermostat import hysteresis
from gotl.control.types import Decision, Forecast, Measurement
from gotl.core.computer import require_energyplus
from gotl.core.errors import InputError
from gotl.core.recording import Recording
from gotl.core.signals import INLET
from gotl.learning.bayes.prior import LIVELIER
from gotl.learning.transfer import fleet
from gotl.learning.transfer.source import SourceHouse
from gotl.readers.weather.shipped import source_file
from gotl.simulation.episode import Episode
from gotl.simulation.loop import Progress, drive, silent
from gotl.studies.fleet_heaters import EMITTERS, as_one_zone, record_storeys, with_heater
from gotl.studies.fleet_homes import lived_in, six_hours_k

HOUSES = 120  # of masonry, with floors and the ideal source
OTHER_HOUSES = 72
_FIRST_OTHER = 1000  # the numbers in between are left for houses that judge the fleet
DAYS = 75
STEP_MINUTES = 15
_LAGS = 3
# Files beside `washington-dc`. `alpine-foreland` stays out, so that it can judge the fleet.
WEATHERS = (
    "USA_VA_Sterling-Washington.Dulles.Intl.AP.724030_TMY3.epw",
    "USA_IL_Chicago-OHare.Intl.AP.725300_TMY3.epw",
    "USA_NJ_Newark.Intl.AP.725020_TMY3.epw",
    "USA_CO_Golden-NREL.724666_TMY3.epw",
    "USA_IL_University.of.Illinois-Willard.AP.725315_TMY3.epw",
)
# Each is drawn so that its logarithm is uniform.
RANGES = {
    "size": (0.6, 4.0),
    "insulation": (0.4, 2.2),
    "thermal_mass": (0.4, 1.8),
    "glazing": (0.06, 0.25),
    "air_changes_per_h": (0.15, 0.9),
    "flow_kg_s": (0.04, 0.2),
    "supply_c": (33.0, 52.0),
}

_Kinds = dict[int, dict[str, list[SourceHouse]]]  # by the step in minutes, and by name


def varied_house(number: int) -> ShippedHouse:
    """The fleet's house of this number, which does not depend on the size of the fleet."""
    draw = random.Random(f"fleet {number}").random
    keys = {key: round(low * (high / low) ** draw(), 3) for key, (low, high) in RANGES.items()}
    start = date(TYPICAL_YEAR, 11, 1) + timedelta(int(75 * draw()))
    return ShippedHouse.model_validate(
        keys
        | {
            "weather": source_file("washington-dc").with_name(WEATHERS[number % len(WEATHERS)]),
            "presence": list(HOUSEHOLDS)[int(len(HOUSEHOLDS) * draw())],
            "seed": 1000 + number,
            "season": {"start": f"{start:%m-%d}", "days": DAYS},
        }
    )


def other_house(number: int) -> ShippedHouse:
    """The same for the houses with other heaters, which take turns."""
    return with_heater(varied_house(_FIRST_OTHER + number), EMITTERS[number % len(EMITTERS)])


class RestlessThermostat:
    """Changes its set point at random, so that the data hold short pulses and long pauses.

    It switches on the hour only. One simulation is then exact for every length of step.
    """

    def __init__(self, seed: int) -> None:
        self._draw = random.Random(f"thermostat {seed}").random
        self._on, self._setpoint_c, self._width_k = False, 21.0, 1.0

    def step(
        self, measurement: Measurement, forecasts: Mapping[str, Forecast]
    ) -> dict[str, Decision]:
        ((zone, values),) = measurement.zones.items()
        if not measurement.time.minute:
            if self._draw() < 1 / 8:
                self._setpoint_c, self._width_k = 19.5 + 3 * self._draw(), self._draw()
            self._on = hysteresis(values["room_c"] or 0, self._setpoint_c, self._width_k, self._on)
        return {zone: Decision(float(self._on))}


def record(house: ShippedHouse) -> Recording:
    simulator = plants.prepare(house, SeasonSettings.model_validate({}), STEP_MINUTES)
    zone = simulator.layout.zones[0]
    episode = Episode(
        simulator, {zone.name: Forecast.of({"setpoint_c": 21.0})}, ControllerSettings()
    )
    drive(episode, RestlessThermostat(house.seed), lambda done, total: None)
    return episode.readings().recording(zone)


def summarise(seen: Recording, step_minutes: int) -> SourceHouse:
    """The sums of a recording, as a controller with that step would have seen it."""
    zone, steps = seen.zone, seen.table.resample(f"{step_minutes}min")
    table = steps.mean()
    instants = list(zone.instants)
    table[instants] = steps.first()[instants]
    drop_k = np.full(len(table), np.nan)
    if INLET.name in table:
        drop_k = (table[INLET.name] - table["outlet_c"]).to_numpy()
        # It hardly moves in a house. Across houses it would only stand in for their heating gains.
        table[INLET.name] = ShippedHouse.model_fields["supply_c"].default
    rows = np.ascontiguousarray(table[list(zone.columns)], dtype=np.float64)
    return replace(SourceHouse.of(zone.name, zone.inputs, rows, drop_k, _LAGS), rows=None)


def build_fleet(out: Path, houses: int = HOUSES, progress: Progress = silent) -> None:
    """Simulate so many floor houses, and others in proportion, and write their sums to `out`."""
    if houses < 1:
        raise InputError(f"found {houses}, but a fleet needs at least 1.", key="houses")
    require_energyplus(installed=True)  # which also carries the weather
    _write(out, None)
    total = houses + math.ceil(houses * OTHER_HOUSES / HOUSES)
    floors: dict[int, list[SourceHouse]] = {minutes: [] for minutes in fleet.STEPS_MINUTES}
    others: _Kinds = {minutes: {} for minutes in floors}
    homes: _Kinds = {minutes: {} for minutes in floors}
    for number in range(houses):
        progress("Fleet", number, total)
        seen = record(varied_house(number))
        for minutes, found in floors.items():
            found.append(summarise(seen, minutes))
    for number in range(total - houses):
        progress("Fleet", houses + number, total)
        house = other_house(number)
        storeys = record_storeys(house, STEP_MINUTES)
        whole = as_one_zone(house, storeys)
        _add(others, f"{house.emitter}, a storey", storeys[0])
        _add(others, f"{house.emitter}, one zone", whole)
        for kind, seen in lived_in(whole, six_hours_k(summarise(whole, 30), 30), house.seed):
            _add(homes, f"{house.emitter}, {kind}", seen)
    progress("Fleet", total, total)
    parts = {
        "models": [fleet.pool(found, step) for step, found in floors.items()],
        "heaters": [fleet.pool_kinds(groups, step) for step, groups in others.items()],
        "homes": [fleet.pool_kinds(groups, step, LIVELIER) for step, groups in homes.items()],
    }
    _write(out, fleet.fleet_text(parts))


def _add(kinds: _Kinds, name: str, seen: Recording) -> None:
    for minutes, groups in kinds.items():
        groups.setdefault(name, []).append(summarise(seen, minutes))


def _write(out: Path, text: str | None) -> None:
    """Write the file atomically. With no text, only check that it could be written."""
    partial = out.parent / f".{out.name}.partial"
    try:
        if out.is_dir():
            raise InputError(
                f"{out}: this is a folder, but the fleet is one file, such as fleet.json."
            )
        out.parent.mkdir(parents=True, exist_ok=True)
        partial.write_text(text or "", encoding="utf-8")
        if text:
            partial.replace(out)
        partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{out}: cannot be written: {error.strerror}.") from None
