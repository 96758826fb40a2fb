"""Temperature sensors that are noisy, and that round."""

import numpy as np

from gotl.config.run import UncertaintySettings
from gotl.core.signals import OUTDOOR, TANK_C, Zone, neighbour
from gotl.plants.base import Layout


class NoisySensors:
    """A seed gives every controller the same noise. Zones that share a sensor see one error."""

    def __init__(self, layout: Layout, how: UncertaintySettings) -> None:
        numbers: dict[object, int] = {}
        self._sensors = {
            zone.name: {
                name: numbers.setdefault(_sensor(zone, name), len(numbers))
                for name in layout.columns[zone.name]
                if name.endswith("_c")
            }
            for zone in layout.zones
        }
        shape = (layout.season.forecast_steps + 1, len(numbers))
        draws = np.random.default_rng([how.seed, 0]).standard_normal(shape)
        self._errors_k, self._step_k = how.sensor_noise_k * draws, how.sensor_step_k
        self._house_errors_k = {
            name: how.sensor_noise_k * np.random.default_rng([how.seed, 0, n]).normal(size=shape[0])
            for n, name in enumerate(("supply_c", TANK_C), 1)
            if name in layout.house_columns
        }

    def distort(self, step: int, zone: str, values: dict[str, float]) -> None:
        """Change a zone's true values into what its sensors show. A warm-up's steps are below 0."""
        errors_k, step_k = self._errors_k[step % len(self._errors_k)].tolist(), self._step_k
        for name, number in self._sensors[zone].items():
            value_c = values[name] + errors_k[number]
            values[name] = round(value_c / step_k) * step_k if step_k else value_c

    def distort_house(self, step: int, values: dict[str, float]) -> None:
        """The same for the house's own values."""
        for name, errors_k in self._house_errors_k.items():
            value_c, step_k = values[name] + float(errors_k[step]), self._step_k
            values[name] = round(value_c / step_k) * step_k if step_k else value_c


def _sensor(zone: Zone, name: str) -> object:
    """What identifies the sensor behind a column, in whichever zone it is read."""
    if name == "room_c":
        return neighbour(zone.name).name
    return name if name == OUTDOOR.name or name in zone.instants else (zone.name, name)
