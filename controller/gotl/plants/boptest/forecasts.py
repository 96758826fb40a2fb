"""BOPTEST's forecasts, which are values at instants, as gotl's, which hold over steps."""

import numpy as np

from gotl.core.signals import Array
from gotl.core.units import find_unit
from gotl.plants.boptest.client import Client
from gotl.plants.boptest.wiring import OUTDOOR_FORECAST, SOLAR_FORECAST, Wiring, schedule_points

ByZone = dict[str, dict[str, Array]]
_SAMPLE_S = 900  # the resolution of the test cases' data
_UNCERTAIN_HORIZON_S = 48 * 3600  # the server forecasts uncertain weather no further
_KELVIN = find_unit("K")


def forecasts(client: Client, wiring: Wiring, steps: int, step_s: int) -> ByZone:
    """Weather and schedules in the coming steps. Where the weather ends early, it is held."""
    reach = steps
    if wiring.house.scenario.is_uncertain:
        reach = min(steps, _UNCERTAIN_HORIZON_S // step_s)
    names = [OUTDOOR_FORECAST, SOLAR_FORECAST, *wiring.schedules]
    samples = _samples(client, names, reach, step_s)
    weather = {
        "outdoor_c": _KELVIN.convert(_means(samples[OUTDOOR_FORECAST], reach)),
        "solar_w_m2": _means(samples[SOLAR_FORECAST], reach),
    }
    return {
        zone: {name: np.pad(v, (0, steps - reach), "edge") for name, v in (weather | own).items()}
        for zone, own in _schedules(samples, wiring, reach).items()
    }


def schedules(client: Client, wiring: Wiring, steps: int, step_s: int) -> ByZone:
    """Presence, price and comfort bounds in the coming steps."""
    return _schedules(_samples(client, wiring.schedules, steps, step_s), wiring, steps)


def _samples(client: Client, names: list[str], steps: int, step_s: int) -> dict[str, Array]:
    samples = client.series("forecast", names, horizon=steps * step_s, interval=_SAMPLE_S)
    if len(samples["time"]) != 1 + steps * step_s // _SAMPLE_S:
        raise client.failure(
            "answers `forecast` with a horizon or interval other than the one requested."
        )
    return samples


def _means(samples: Array, steps: int) -> Array:
    """Over each step, of a signal that is linear between its samples."""
    return ((samples[:-1] + samples[1:]) / 2).reshape(steps, -1).mean(axis=1)


def _schedules(samples: dict[str, Array], wiring: Wiring, steps: int) -> ByZone:
    """Each sample of a schedule holds until the next one."""
    price = samples[wiring.price][:-1].reshape(steps, -1).mean(axis=1)
    starts = np.arange(steps) * ((len(samples["time"]) - 1) // steps)
    # A room is as warm just before a step as at its start, so the bounds of both apply.
    before = np.maximum(starts - 1, 0)
    found = {}
    for name, zone in wiring.points.zones.items():
        people, lower_k, upper_k = (samples[point] for point in schedule_points(zone))
        lower_c, upper_c = _KELVIN.convert(lower_k).round(6), _KELVIN.convert(upper_k).round(6)
        found[name] = {
            "presence": (people[:-1].reshape(steps, -1)[:, -1] > 0).astype(float),
            "setpoint_c": lower_c[starts],
            "price": price,
            "lowest_c": np.maximum(lower_c[starts], lower_c[before]),
            "highest_c": np.minimum(upper_c[starts], upper_c[before]),
        }
    return found
