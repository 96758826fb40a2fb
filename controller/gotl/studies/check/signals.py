"""The table of a house's signals: where each comes from, its use, its unit and its range."""

from collections.abc import Mapping

import pandas as pd

from gotl.config.signal_houses import Signal
from gotl.core.actuators import COOLING_SETPOINT, SETPOINT
from gotl.core.signals import (
    APART,
    BOUNDS,
    HOT_WATER,
    HOUSEHOLD,
    MEAN_ROOM,
    OWN_SETPOINT,
    PV,
    SURPLUS,
    TANK_C,
    TANK_ELECTRICITY,
    TANK_HEAT,
    TAP_HEAT,
    Input,
    Zone,
    kept_apart,
)
from gotl.plants.mapped.heat_source import COLUMNS
from gotl.readers.signal_map import MEASURED

_UNITS = {"room_c": "degC", "outlet_c": "degC", "flow_kg_s": "kg/s", "heat_kw": "kW"}
_UNITS |= {"supply_c": "degC", "electricity_kw": "kW", HOT_WATER: "1", TANK_C: "degC"}
_UNITS |= dict.fromkeys((TANK_HEAT, TAP_HEAT, TANK_ELECTRICITY, PV, HOUSEHOLD, SURPLUS), "kW")
_UNITS |= dict.fromkeys((SETPOINT.name, COOLING_SETPOINT, MEAN_ROOM, OWN_SETPOINT), "degC")


def signal_table(zone: Zone, table: pd.DataFrame, mapped: Mapping[str, Signal]) -> pd.DataFrame:
    """A row for each column of the zone's `table`. `mapped` has a house file's `signals`."""
    keys = {"room_c": "room"} | {name: key for key, (name, _) in (MEASURED | COLUMNS).items()}
    keys |= {signal.name: _key(signal) for signal in zone.inputs}
    uses = {"room_c": "predicted"}
    uses |= {
        i.name: "known ahead" if i.known_ahead else "held constant in a plan" for i in zone.inputs
    }
    uses["heating"] = "planned" if zone.has_thermostat else "controlled"
    if zone.is_open_loop:
        uses |= {"heating": "always open", "supply_c": "controlled"}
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
