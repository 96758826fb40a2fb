"""The house's set-up in the service: our best settings, and what the owner's dial means."""

from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any

from . import const
from .client import Json
from .room import COLDEST_C, SHORTEST_RUN, Room

MOST_COMFORT = 10
_KW_PER_KG_S = 4.18 * 20  # the service takes water to cool by 20 K, until it learns otherwise
_USUAL_COP = 3.5


def kappa_per_price(comfort: float, room_kw: float, cop: float) -> float:
    """The weight of comfort, in proportion to the energy that an hour of heating buys in a room.

    The service multiplies it by the usual price. At the dial's middle it is the paper's 100, for
    a room of 6.6 kW.
    """
    return round(5 * 10 ** (comfort / MOST_COMFORT) * room_kw / cop, 3)


def band_k(comfort: float) -> tuple[float, float]:
    """How far a room may be below and above its set point, at this position of the dial."""
    thrift = 1 - comfort / MOST_COMFORT
    return thrift, 1.5 + 1.5 * thrift


def setup(
    options: Mapping[str, Any], rooms: Sequence[Room], comfort: float, plans_supply: bool
) -> Json:
    """The body that sets the house up. `comfort` is the dial, from 0 to `MOST_COMFORT`."""
    has_pump = options[const.HEAT_PUMP] or const.SUPPLY in options or const.TANK in options
    room_kw = fmean(room.config[const.POWER_KW] for room in rooms)
    mpc = {
        "kappa": None,
        "kappa_per_price": kappa_per_price(comfort, room_kw, _USUAL_COP if has_pump else 1.0),
        "horizon": const.HORIZON,
        "replan_steps": 1,
        "track": "band",
        "band_margin": True,
        "heating": "modulating",
        "gamma_kw_s_m3": 0,
    }
    if any(room.heater for room in rooms):
        mpc["min_output"] = SHORTEST_RUN / const.STEP
    if plans_supply or not all(room.heater for room in rooms):
        mpc["supply"] = "planned"
        mpc["supply_min_c"] = options[const.SUPPLY_MIN]
        mpc["supply_max_c"] = options[const.SUPPLY_MAX]
    below_k, above_k = band_k(comfort)
    settings = {
        "predictor": "bayes",
        "mpc": mpc,
        "comfort": {"below_k": below_k, "above_k": above_k},
        "guard": {"minimum_c": COLDEST_C},
        "heat_pump": {"supply_c": options[const.SUPPLY_MAX]} if has_pump else None,
    }
    if const.TANK in options:
        settings["tank"] = {
            "comfort_c": options[const.TANK_COMFORT],
            "max_c": options[const.TANK_MAX],
            "volume_l": options[const.TANK_VOLUME],
        }
    if options.get(const.SOLAR_KWP):
        settings["prices"] = {"feed_in": options[const.FEED_IN]}
    zones = [
        {
            "name": room.name,
            "inputs": ["outdoor_c", "solar_w_m2"],
            "drive": "valve" if room.heater else "none",
            "full_flow_kg_s": room.config[const.POWER_KW] / _KW_PER_KG_S,
            "has_bounds": True,
        }
        for room in rooms
    ]
    return {"source": "fleet", "settings": settings, "zones": zones}
