"""The keys of the controller's saved state, which users' databases and exports hold.

Once a version is released, other keys take a new `STATE_VERSION` and a step in `migration.py`.
"""

import pytest

from gotl.config.controller import PREDICTORS
from gotl.control.mpc import STATE_VERSION
from service.slab_house import ZONE, controller

INPUTS = " ".join(ZONE.columns[1:])
FIT = "theta information"
METER = (
    "last_kwh resolution_kwh mean_kwh mean_expected_kwh silent_steps missing_kwh delay_steps "
    "counts_seen last_silence_steps late_share is_stuck denied_steps"
)
OF_HOUSE = {
    "": "format_version time steps_left",
    "source": "supply_c is_written is_commanded is_spoiled surplus_kw",
    "house_forecast": "is_blocking blocked_steps",
    "source.runs": "steps run_h",
    "source.wear": "credit",
    "source.meters.heat": METER,
    "source.meters.electricity": METER,
    "source.electricity": "unit_kw pooled",
    "source.electricity.fit": FIT,
}
OF_ZONE = {
    "": "aim_c",
    "learner": "error_k steps estimated_steps rebound_steps idle_steps falls_behind",
    "learner.room": "last_c age seen fahrenheit suspect_c first_suspect_c suspects pace_k "
    "heated_rise_k resolution_k same_steps expected_k drift_k stuck",
    "learner.inputs": "sun_peak sun_has_set same_sun",
    "learner.inputs.values": INPUTS,
    "learner.inputs.ages": INPUTS,
    "learner.inputs.suspects": INPUTS,
    "learner.jolts": "medians_k",
    "learner.history": "rows drop_k drop_known means_known instants_known",
    "learner.outlet.fit": FIT,
    "learner.emitter": "full_kw seen_h reference_kw scaled stored",
    "learner.emitter.fit": FIT,
    "learner.delivery": "offered unmetered_steps unfelt_steps learnable_steps denial_budget_h",
    "learner.delivery.meter": METER,
    "learner.delivery.hot_water": "supply_c usual_c excess_k tank_c steps mean_share",
    "learner.rounding": "repeats variance_k2",
    "learner.heater": "products squares steps",
    "forecasts": "has_prices day_prices",
    "forecasts.price_memory": "recent days day_end_minute",
    "guard": "cold frost neglected_steps",
    "fallback": "heating degrees_k needed owed",
    "plan": "reason step heating heat supply_c room_c spread_k objective gap setpoint_c presence "
    "warning interrupted most_kw may_store may_cool",
    "valve": "output held owed",
    "wear": "credit",
}
OF_PREDICTOR = {
    "gotl": {"target.fit": FIT, "rule": "risk index"},
    "ensemble": {"target.fit": FIT},
    "target": {"fit": FIT},
    "warm": {"fit": FIT},
    "source": {},
    "oracle": {},
    "bayes": {"": "sums steps", "calibration": "log_factors", "homes": "log_odds"},
    "rc": {"": "z recent older steps"},
}


def saved_keys(state, *place):
    for key, value in state.items():
        yield from saved_keys(value, *place, key) if isinstance(value, dict) else [(*place, key)]


def pinned_keys(table, *place):
    for section, keys in table.items():
        yield from ((*place, *filter(None, section.split(".")), key) for key in keys.split())


@pytest.mark.parametrize("predictor", PREDICTORS)
def test_the_saved_state_has_the_keys_of_its_version(predictor):
    zone = ("zones", ZONE.name)
    pinned = {
        *pinned_keys(OF_HOUSE),
        *pinned_keys(OF_ZONE, *zone),
        *pinned_keys(OF_PREDICTOR[predictor], *zone, "learner", "predictor"),
    }
    assert STATE_VERSION == 3
    assert set(saved_keys(controller(predictor=predictor).state())) == pinned
