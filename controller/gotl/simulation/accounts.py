"""A season's ledgers: each zone's energy, cost and comfort in each step, from true values."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from gotl.config.controller import ControllerSettings
from gotl.control.daily import setpoints_c
from gotl.control.terms import terms_of
from gotl.control.terms.base import Steps, Term
from gotl.core.actuators import SETPOINT
from gotl.core.signals import BOUNDS, CARBON, Array
from gotl.simulation import booking, fuels, home
from gotl.simulation.readings import Readings

Ledgers = Mapping[str, pd.DataFrame]  # by zone, the main one first
# These begin the names of columns. No input has such a name.
HOUSE = "house."  # the house's own, in the main zone's ledger
HOME = "home."  # of its tank, solar power and grid, also there
TERM = "term."  # a term's part of the objective
TOTAL = "total."  # what a term counts for the summary
OPENING, SUPPLY_SETPOINT = "command.heating", "command.supply_c"  # NaN in a step without one
_IF_NOT_MEASURED = {"presence": 1.0} | dict.fromkeys(
    ("outdoor_c", "flow_kg_s", "inlet_c", "outlet_c", "solar_w", "heat_kw"), np.nan
)


def ledgers(
    readings: Readings,
    given: Mapping[str, Mapping[str, Array]],
    settings: ControllerSettings,
    own_terms: Sequence[Term] = (),
) -> Ledgers:
    """`given` has each zone's `price` from the first step on, and any further series.

    A plant's own `setpoint_c` and `price` hold over those, and those over the config's set points.
    """
    layout, season = readings.layout, readings.layout.season
    house = readings.house_table(season.steps)
    measured = {zone.name: readings.zone_table(zone, season.steps) for zone in layout.zones}
    metered_kw, zones, drawn = booking.shares_of_meter(house, measured), dict[str, Any](), {}
    for name, table in measured.items():
        comfort = settings.comfort.of(name)
        values = {
            "setpoint_c": setpoints_c(comfort, season.start, season.steps, season.step_minutes),
            **{key: series[: season.steps] for key, series in given[name].items()},
            **table,
            OPENING: readings.openings(name, season.steps),
        }
        if not zones:
            of_house = fuels.booked(layout, house, values)
            of_house |= {key: house[key] for key in layout.recorded}
            values |= {HOUSE + key: series for key, series in of_house.items()}
            values[SUPPLY_SETPOINT] = readings.supply_setpoints_c(season.steps)
        for rate in values.keys() & {"price", CARBON}:
            values[rate] = fuels.mixed(rate, house, values)
        values |= booking.of_house(house)
        zones[name], drawn[name] = values, booking.powers(values, settings, metered_kw.get(name))
    tank_before_c, main = readings.tank_c(season.steps), zones[layout.zones[0].name]
    seen = home.for_terms(house, tank_before_c, settings)
    steps, flows = booking.steps_and_flows(season.start, zones, drawn, seen, settings)
    bought_kw = flows["house_bought_kw"]
    booked = home.columns(house, tank_before_c, seen, bought_kw, main["price"], settings)
    main |= {HOME + key: series for key, series in booked.items()}
    costs = _costs(terms_of(settings, own_terms), steps, flows)
    return {
        name: pd.DataFrame(
            _IF_NOT_MEASURED
            | values
            | {f"{key}h": kw * season.step_h for key, kw in drawn[name]._asdict().items()}
            | _outside_band_k(values, settings)
            | {key: by_zone[i] for key, by_zone in costs.items()}
        )
        for i, (name, values) in enumerate(zones.items())
    }


def of_home(tables: Ledgers) -> dict[str, pd.Series]:
    """The columns that `home.columns` gave, under its names."""
    main = next(iter(tables.values()))
    return {name.removeprefix(HOME): main[name] for name in main if name.startswith(HOME)}


def _costs(terms: Sequence[Term], steps: Steps, flows: Mapping[str, Array]) -> dict[str, Array]:
    """The columns that the terms give, as `[zone, step]`.

    A cost of the house is in the main zone's objective, since that zone is always controlled. On
    the bill, the zones share it as they share the step's bought power.
    """
    bought_kw = np.fmax(flows["bought_kw"], 0.0)
    weights = bought_kw + (bought_kw.sum(axis=0) == 0)
    shares, is_main = weights / weights.sum(axis=0), np.eye(len(weights), 1)
    names = ("cost", "objective", *(TERM + term.name for term in terms))
    columns = {name: np.zeros(shares.shape) for name in names}
    for term, value in booking.valued(terms, steps, flows):
        of_house = value.ndim == 1
        columns["objective"] += value * is_main if of_house else value
        columns[TERM + term.name] += value * is_main if of_house else value
        if term.is_money:
            columns["cost"] += value * shares if of_house else value
    for term in terms:
        columns |= {TOTAL + name: amount for name, amount in term.amounts(steps, flows).items()}
    return columns


def _outside_band_k(values: Mapping[str, Any], settings: ControllerSettings) -> dict[str, Any]:
    error_k, band = booking.judged_c(values) - values["setpoint_c"], settings.comfort
    cold_k, warm_k = -error_k - band.below_k, error_k - band.above_k
    if BOUNDS[0] in values:
        cold_k, warm_k = values[BOUNDS[0]] - values["room_c"], values["room_c"] - values[BOUNDS[1]]
    if SETPOINT.name in values:
        warm_k = booking.too_warm_k(values, settings)
    return {"cold_k": np.maximum(cold_k, 0), "warm_k": np.maximum(warm_k, 0)}
