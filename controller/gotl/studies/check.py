"""What gotl understands of a house or a config, found in seconds and before a season is run."""

import contextlib
import html
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from gotl import plants
from gotl.config.building_houses import ModelHouse
from gotl.config.dates import SeasonSettings
from gotl.config.houses import House, NotFound, SimulatedHouse, find_file, load_house
from gotl.config.loading import load_config, overrides
from gotl.config.run import RunConfig
from gotl.config.signal_houses import LogHouse, Signal
from gotl.config.sources import label
from gotl.config.yaml_file import read_yaml
from gotl.core.actuators import COOLING_SETPOINT, SETPOINT, Commands
from gotl.core.errors import InputError
from gotl.core.paths import CONFIGS
from gotl.core.signals import APART, BOUNDS, Input, Zone, kept_apart
from gotl.core.timeline import Season
from gotl.core.wording import WARNING, count, duration
from gotl.plants.base import Layout, Reading, Simulator
from gotl.plants.mapped.heat_source import COLUMNS
from gotl.readers.logs.curves import usual_interval_s
from gotl.readers.logs.excitation import variation
from gotl.readers.logs.samples import read_samples
from gotl.readers.logs.steps import to_steps
from gotl.readers.signal_map import MEASURED
from gotl.simulation import fuels
from gotl.studies.check_prices import price_facts
from gotl.studies.check_thermostat import try_thermostat

_PULSE_H = 6
_MIN_GAIN_K = 0.1  # below this, the MPC's guard does not trust a model
_UNITS = {"room_c": "degC", "outlet_c": "degC", "flow_kg_s": "kg/s", "heat_kw": "kW"}
_UNITS |= {"supply_c": "degC", "electricity_kw": "kW"}
_UNITS |= dict.fromkeys((SETPOINT.name, COOLING_SETPOINT), "degC")


@dataclass(frozen=True)
class HouseCheck:
    """`signals` has a row for each signal. `notes` say what was assumed, dropped or bridged."""

    facts: dict[str, str]
    signals: pd.DataFrame
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    def __str__(self) -> str:
        width = max(map(len, self.facts)) + 2
        parts = [
            "\n".join(f"{label:<{width}}{text}" for label, text in self.facts.items()),
            _aligned(self.signals),
            "\n".join(self.notes),
            "\n".join(WARNING + text for text in self.warnings) or "No warnings.",
        ]
        return "\n\n".join(part for part in parts if part)

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(str(self))}</pre>"


def check(
    house: str | Path | Mapping[str, object] | House, step_minutes: int | None = None
) -> HouseCheck:
    """Read a log, or try a simulated house for a day. That runs the code in a user's FMU.

    `house` is a house or a run's config, as a shipped name, a path or its keys. Of a config, the
    target is checked in the config's season, and its prices and logs are read. `step_minutes` is
    15, 30 or 60; by default the config's, or else 30.

    Returns what was understood, which prints as a report. Raises `InputError` for what a run
    would refuse in these files, and `RunError` if the plant fails in its trial.
    """
    if step_minutes not in (None, 15, 30, 60):
        raise InputError(f"found {step_minutes!r}, but it takes 15, 30 or 60.", key="step_minutes")
    if isinstance(house, str | Path | Mapping) and _is_config(house):
        return _check_config(load_config(house, overrides(None, step_minutes=step_minutes)))
    return _check_house(load_house(house), SeasonSettings(), step_minutes or 30)[0]


def _is_config(given: str | Path | Mapping[str, object]) -> bool:
    if not isinstance(given, Mapping):
        try:
            path = find_file(given, CONFIGS, Path.cwd(), "config")
        except NotFound:
            return False
        given = read_yaml(path) if path.suffix.lower() in (".yaml", ".yml", ".json") else {}
    return any(key in given for key in ("target", "sources", "prices"))


def _check_config(config: RunConfig) -> HouseCheck:
    found, season = _check_house(config.seeded(config.target), config.season, config.step_minutes)
    facts, said = dict(found.facts), [*found.notes, *(WARNING + text for text in found.warnings)]
    for number, source in enumerate(config.sources, 1):
        facts[f"Source {number}"] = label(source)
        if isinstance(source, LogHouse):
            log = _check_log(source, config.step_minutes)
            facts[f"Source {number}"] += f", {log.facts['Period']}"
            said += [f"{source.log.name}: {text}" for text in log.notes]
            said += [f"{WARNING}{source.log.name}: {text}" for text in log.warnings]
    if config.prices and season:
        more, notes = price_facts(config.prices, season)
        facts, said = facts | more, [*said, *notes]
    elif config.prices:
        said.append("The prices were not read, since this target cannot be controlled.")
    return _result(facts, found.signals, said)


def _check_house(
    house: House, dates: SeasonSettings, step_minutes: int
) -> tuple[HouseCheck, Season | None]:
    """With the season, if the house can be controlled."""
    if isinstance(house, LogHouse):
        return _check_log(house, step_minutes), None
    from gotl.building.user_model import OnlyForExport

    try:
        simulator = plants.prepare(house, dates, step_minutes)
    except OnlyForExport as reason:
        assert isinstance(house, ModelHouse)
        return _check_interface(house, step_minutes, str(reason)), None
    return _check_plant(house, simulator), simulator.layout.season


def _check_log(house: LogHouse, step_minutes: int) -> HouseCheck:
    samples = read_samples(house)
    recording = to_steps(samples, step_minutes)
    table, room = recording.table, samples.series["room"]
    complete = table[list(recording.zone.columns)].notna().all(axis=1).to_numpy()
    gaps = int((complete[:-1] & ~complete[1:]).sum())
    varied = variation(table["heating"].to_numpy())
    sampled = "on change" if room.on_change else f"every {duration(usual_interval_s(room.time_s))}"
    facts = {
        "House": f"the log {house.log.name}: {samples.form}",
        "Rows": f"{samples.rows:,}, the room {sampled}",
        "Period": f"{table.index[0]:%Y-%m-%d %H:%M} to {table.index[-1]:%Y-%m-%d %H:%M}, "
        f"{count(len(table), 'step')} of {step_minutes} min",
        "Gaps": f"{gaps:,}; {complete.mean():.1%} of the steps are complete" if gaps else "none",
        "Heating": f"varies {'enough' if varied.enough else 'too little'} to learn from: mean "
        f"{varied.mean:.0%} of full output, spread {varied.spread:.0%}, "
        f"{count(varied.moves, 'swing')}",
    }
    return _result(facts, _signals(recording.zone, table, house.signals), recording.notes)


def _check_plant(house: SimulatedHouse, simulator: Simulator) -> HouseCheck:
    layout = simulator.layout
    zone, per_hour = layout.zones[0], 60 // layout.season.step_minutes
    if zone.has_thermostat:
        table, more, said = try_thermostat(simulator)
        signals = _signals(zone, table, {})
        return _result(_plant_facts(layout) | more, signals, [*layout.notes, *said])
    # The rest comes first, since a loop that has cooled down is what keeps a floor shut.
    hours = [0] * _PULSE_H + [1] * _PULSE_H + [0, 1] * (12 - _PULSE_H)
    plan = np.repeat(hours, per_hour)
    heated, unheated = (_day(simulator, fractions) for fractions in (plan, 0 * plan))
    gain_k = float((heated["room_c"] - unheated["room_c"]).iloc[2 * _PULSE_H * per_hour - 1])
    facts = _plant_facts(layout)
    facts["Heating"] = f"{_PULSE_H} h at full output change the room by {gain_k:+.2f} K"
    facts["Trial"] = "the season's first day, with the heating on and off"
    warnings = _trial_warnings(zone, plan, heated, unheated)
    if gain_k < _MIN_GAIN_K:
        warnings.append(
            f"The heating does not warm the room: {_PULSE_H} h of it should add at least "
            f"{_MIN_GAIN_K} K. Check that it is this room's, and that off and on are not swapped."
        )
    mapped = getattr(house, "signals", {})
    notes = [*layout.notes, *(WARNING + text for text in warnings)]
    return _result(facts, _signals(zone, heated, mapped), notes)


def _day(simulator: Simulator, plan: Iterable[float]) -> pd.DataFrame:
    """A row for each step: the reading at its end."""
    zone = simulator.layout.zones[0].name
    with contextlib.closing(simulator.start("auto")) as plant:
        commands = (Commands({zone: {"heating": float(fraction)}}) for fraction in plan)
        readings = map(plant.step, commands)
        return pd.DataFrame([reading.zone(zone) | _of_source(reading) for reading in readings])


def _of_source(reading: Reading) -> dict[str, float]:
    """The heat source's values. A zone's input keeps a name that both have."""
    taken = (*reading.layout.zones[0].columns, *reading.layout.recorded)
    return {name: value for name, value in reading.house().items() if name not in taken}


def _plant_facts(layout: Layout) -> dict[str, str]:
    (zone, *others), facts = layout.zones, dict(layout.facts)
    if others:
        facts["Also heated"] = ", ".join(other.name for other in others)
    if layout.floor_m2:
        facts["Heated floor"] = f"{layout.floor_m2:,.0f} m²"
    if zone.full_flow_kg_s:
        facts["Full flow"] = f"{zone.full_flow_kg_s:.4g} kg/s"
    if metered := fuels.metered(layout):
        facts["Metered"] = ", ".join(metered)
    if layout.recorded:
        facts["Recorded"] = ", ".join(layout.recorded)
    return facts | {"Period": _period(layout.season)}


def _period(season: Season) -> str:
    last = season.start + timedelta(season.days - 1)
    return f"{season.start:%Y-%m-%d} to {last:%Y-%m-%d}, {count(season.days, 'day')}"


def _trial_warnings(
    zone: Zone, plan: np.ndarray, heated: pd.DataFrame, unheated: pd.DataFrame
) -> list[str]:
    found = []
    if missed := int((abs(heated["heating"] - plan) > 0.05).sum()):
        found.append(
            f"The flow was not the one commanded in {missed} of {len(plan)} steps. Look for a "
            "pump or a loop that is off or too small, and for water that is colder than the floor."
        )
    for name in (signal.name for signal in zone.inputs if signal.known_ahead):
        if not np.allclose(heated[name], unheated[name], rtol=1e-3, atol=1e-6):
            found.append(
                f"{name} depends on the heating, as the sun does with automatic blinds. Its "
                "forecast comes from a first run under a thermostat, and will be off."
            )
    return found


def _check_interface(house: ModelHouse, step_minutes: int, reason: str) -> HouseCheck:
    import fmpy

    from gotl.building.fmu import build_fmu

    built = build_fmu(house, house.season, step_minutes, export=True)
    rows = {
        v.name: {"causality": v.causality, "unit": v.unit or "", "meaning": v.description}
        for v in fmpy.read_model_description(built.folder).modelVariables
    }
    facts = {
        "House": f"the EnergyPlus model {house.idf.name}, with an external interface",
        "Weather": Path(house.weather).name,
        "Period": _period(built.season),
    }
    return _result(facts, pd.DataFrame.from_dict(rows, "index"), [*built.notes, reason])


def _signals(zone: Zone, table: pd.DataFrame, mapped: Mapping[str, Signal]) -> pd.DataFrame:
    keys = {"room_c": "room"} | {name: key for key, (name, _) in (MEASURED | COLUMNS).items()}
    keys |= {signal.name: _key(signal) for signal in zone.inputs}
    uses = {"room_c": "predicted"}
    uses |= {i.name: "known ahead" if i.known_ahead else "held in a plan" for i in zone.inputs}
    uses["heating"] = "planned" if zone.has_thermostat else "controlled"
    uses |= {SETPOINT.name: "controlled", COOLING_SETPOINT: "known ahead"}
    uses |= dict.fromkeys(("setpoint_c", "price", *BOUNDS), "known ahead")
    units = _UNITS | dict.fromkeys(("setpoint_c", *BOUNDS), "degC") | {"price": "EUR/kWh"}
    units |= {signal.name: signal.unit for signal in zone.inputs}
    rows = {
        name: {
            **({"from": _origin(mapped.get(keys[name]))} if mapped else {}),
            "use": uses.get(name, "measured"),
            "unit": units[name],
            **table[name].agg(["min", "mean", "max"]),
        }
        for name in dict.fromkeys([*zone.columns, *table.columns])
    }
    return pd.DataFrame.from_dict(rows, "index")


def _key(signal: Input) -> str:
    """What a house file's `signals` calls this input."""
    name = signal.name.removeprefix(APART)
    name = name if kept_apart(name) == signal.name else signal.name
    own = {"neighbour": name.removesuffix("_c"), "other": name}
    return own.get(signal.role, signal.role)


def _origin(signal: Signal | None) -> str:
    if signal is None:
        return "derived"
    return f"{signal.name} [{signal.unit}]" if signal.unit else signal.name


def _result(facts: dict[str, str], signals: pd.DataFrame, said: Sequence[str]) -> HouseCheck:
    return HouseCheck(
        facts,
        signals.rename_axis("signal"),
        tuple(text for text in said if not text.startswith(WARNING)),
        tuple(text.removeprefix(WARNING) for text in said if text.startswith(WARNING)),
    )


def _aligned(table: pd.DataFrame) -> str:
    """Text to the left and numbers to the right, which pandas cannot do in one table."""
    columns = []
    for name, values in table.reset_index().items():
        numeric = pd.api.types.is_numeric_dtype(values)
        cells = [str(name), *(_number(value) if numeric else value for value in values)]
        width = max(map(len, cells))
        columns.append([cell.rjust(width) if numeric else cell.ljust(width) for cell in cells])
    return "\n".join("  ".join(row).rstrip() for row in zip(*columns, strict=True))


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{round(value, 4) + 0.0:.3g}"
