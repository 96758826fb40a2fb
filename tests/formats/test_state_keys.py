"""The keys of the controller's saved state, which users' databases and exports hold.

Once a version is released, other keys take a new `STATE_VERSION` and a step in `migration.py`.
"""

import pytest

from gotl.config.controller import PREDICTORS
from gotl.control.mpc import STATE_VERSION
from service.slab_house import ZONE, controller

INPUTS = " ".join(ZONE.columns[1:])
FIT = "theta information"
OF_HOUSE = {
    "": "format_version time steps_left",
    "source": "supply_c",
    "source.electricity": "unit_kw",
    "source.electricity.fit": FIT,
}
OF_ZONE = {
    "learner": "error_k steps estimated_steps rebound_steps idle_steps",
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
    "forecasts": "has_prices day_prices",
    "forecasts.price_memory": "recent days day_end_minute",
    "guard": "cold frost",
    "fallback": "heating degrees_k owed",
    "plan": "reason step heating heat supply_c room_c spread_k objective gap setpoint_c presence "
    "warning interrupted",
    "valve": "output held owed",
}
OF_PREDICTOR = {
    "gotl": {"target.fit": FIT, "rule": "risk index"},
    "ensemble": {"target.fit": FIT},
    "target": {"fit": FIT},
    "warm": {"fit": FIT},
    "source": {},
    "oracle": {},
    "bayes": {"": "sums steps", "calibration": "log_factors"},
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
