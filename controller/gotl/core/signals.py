"""What a zone is made of, as every layer sees it: named inputs with units."""

import functools
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from gotl.core.actuators import SETPOINT, VALVE, Actuator

Array = NDArray[np.float64]
Role = Literal["heating", "inlet", "neighbour", "outdoor", "solar", "presence", "other"]

WATER_KJ_KG_K = 4.18
WATER_KG_M3 = 1000.0
# The values that a signal can have at all, by its role. Temperatures are in °C.
PLAUSIBLE = {
    "room": (-30.0, 60.0),
    "heating": (-0.05, 1.5),
    "presence": (0.0, 1.0),
    "neighbour": (-50.0, 80.0),
    "outdoor": (-70.0, 60.0),
    "inlet": (0.0, 110.0),
    "setpoint": (5.0, 35.0),
    "price": (-1e6, 1e6),
    "surplus": (0.0, 200.0),  # kW. More is taken for a reading in watts.
}
_PLAUSIBLE_SOLAR = {"W": (-100.0, 2e5), "W/m2": (-50.0, 2000.0)}


@dataclass(frozen=True)
class Input:
    """One input of a zone's model.

    `unit` is canonical, so that equal units mean equal dimensions: `degC`, `W`, `W/m2`, `1`,
    or the user's own text. An input that is not `known_ahead` is held at its last value in a
    plan. `scale` is a typical size, for units that `learning.features` has no constant for.
    """

    name: str
    role: Role
    unit: str
    known_ahead: bool = False
    scale: float | None = None

    @property
    def instant(self) -> bool:
        """Whether it is read at a step's start. Other inputs are means over the step."""
        return self.role == "neighbour"


HEATING = Input("heating", "heating", "1")
INLET = Input("inlet_c", "inlet", "degC")
OUTDOOR = Input("outdoor_c", "outdoor", "degC", known_ahead=True)
SOLAR = Input("solar_w", "solar", "W", known_ahead=True)
IRRADIANCE = Input("solar_w_m2", "solar", "W/m2", known_ahead=True)
PRESENCE = Input("presence", "presence", "1", known_ahead=True)
GAINS = Input("gains_w", "other", "W", known_ahead=True)
# Further columns of a zone in an EnergyPlus model: its mean temperature over a step, by which a
# thermostat's comfort is judged, and the set point of a hot water floor's own control.
MEAN_ROOM, OWN_SETPOINT = "mean_room_c", "own_setpoint_c"

# A metered building has `<fuel>_kw` for each fuel that it uses, and `BOUGHT` for all of them.
# `<fuel>_heating_kw` is the part that went into heating, without fans, pumps and cooling.
FUELS = (
    *("electricity", "natural_gas", "district_heating", "district_cooling"),
    *("oil", "propane", "other_fuel"),
)
BOUGHT = "bought_kw"
METERS = {BOUGHT, *(f"{fuel}{use}_kw" for fuel in FUELS for use in ("", "_heating"))}
CARBON = "carbon_g_kwh"  # in a forecast: the emissions of a kWh that is bought
# In a measurement of the house: the share of the last step in which the heat pump made hot water,
# and the tank's temperature now.
HOT_WATER, TANK_C = "hot_water", "tank_c"
# In a zone's forecast, but of the house: what an exported kWh earns, the solar power that the
# household leaves, and the share of a step in which the heat pump may not run.
FEED_IN, SURPLUS, BLOCKED = HOUSE_FORECASTS = ("feed_in", "surplus_kw", "blocked")
# Further meters of a simulated house: the heat into its tank, the heat that is drawn from it, and
# its part of the electricity; the solar power, and the household's load without the heat pump.
TANK_HEAT, TAP_HEAT, TANK_ELECTRICITY = "tank_heat_kw", "tap_heat_kw", "tank_electricity_kw"
PV, HOUSEHOLD = "pv_kw", "household_kw"
BOUNDS = ("lowest_c", "highest_c")  # of comfort, in the forecast of a zone that `has_bounds`

# The names that gotl's own values have, and which a further input therefore cannot have.
RESERVED: dict[Literal["measurement", "standard input", "forecast", "result"], set[str]] = {
    "measurement": {"room_c", "heating", "flow_kg_s", "outlet_c", "heat_kw"},
    "standard input": {"inlet_c", "outdoor_c", "solar_w", "solar_w_m2", "presence"},
    "forecast": {"setpoint_c", "price"},
    "result": {
        *("time", "alpha", "decided_by", "predicted_c", "predicted_spread_k", "rmse_k"),
        *("heat_kwh", "house_heat_kwh", "pump_kwh", "bought_kwh", "cost"),
        *("house_bought_kwh", "house_cost", "cold_k", "warm_k", "objective"),
    },
}
APART = "signal_"


def kept_apart(name: str) -> str:
    """A further input's column: `price` becomes `signal_price`, and a free name stays as it is."""
    return APART + name if name in RESERVED["forecast"] | RESERVED["result"] else name


def plausible_range(signal: Input) -> tuple[float, float]:
    """The lowest and the highest value that an input can have."""
    wide = 1e4 * (signal.scale or 1e3)
    solar = _PLAUSIBLE_SOLAR.get(signal.unit) if signal.role == "solar" else None
    return PLAUSIBLE.get(signal.role) or solar or (-wide, wide)


def neighbour(zone: str) -> Input:
    """The air temperature of another zone."""
    return Input(f"{zone}_c", "neighbour", "degC")


@dataclass(frozen=True)
class Zone:
    """A heated zone. Its first input is always `HEATING`, a fraction of full output.

    A table of the zone has the columns `room_c` and the inputs' names. Where they are measured,
    it also has `flow_kg_s`, `outlet_c` (weighted by flow) and `heat_kw` (mean over the step).

    If it `has_bounds`, its comfort band is forecast as `BOUNDS`, and holds whoever is in.

    If it `has_thermostat`, its measured heating is the heat that was delivered, as a share of
    `full_heat_kw`. Without `actuators` it `is_open_loop`.

    If it `is_faultless`, its readings come from a simulation in which no sensor can fail.
    """

    name: str
    inputs: tuple[Input, ...]
    full_flow_kg_s: float | None = None
    actuators: tuple[Actuator, ...] = (VALVE,)
    has_bounds: bool = field(default=False, kw_only=True)
    full_heat_kw: float | None = None
    is_faultless: bool = field(default=False, kw_only=True)

    @functools.cached_property
    def has_thermostat(self) -> bool:
        """Whether it is heated through a set point, rather than by a valve."""
        return SETPOINT in self.actuators

    @property
    def has_valve(self) -> bool:
        return not (self.has_thermostat or self.is_open_loop)

    @property
    def is_open_loop(self) -> bool:
        """Whether it has no valve, so that the supply temperature alone sets its heat."""
        return not self.actuators

    @property
    def instants(self) -> tuple[str, ...]:
        """The columns that are read at a step's start."""
        return ("room_c", *(signal.name for signal in self.inputs if signal.instant))

    @property
    def columns(self) -> tuple[str, ...]:
        return ("room_c", *(signal.name for signal in self.inputs))
