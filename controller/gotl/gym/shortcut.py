"""A quicker way through a step, for houses with valves, true sensors and true forecasts.

EnergyPlus pushes Python out of the processor's caches in every step, so that each dict and each
call to NumPy costs several times what it usually does. This way prepares what it can for the whole
episode, and makes no `Measurement`. The tests hold it to the general way in `env.py`.
"""

import operator
import struct
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from gotl.config.run import RunConfig, UncertaintySettings
from gotl.control.terms.comfort import comfort_limits_c, comfort_weight
from gotl.control.terms.kappa import kappa_of
from gotl.core.actuators import VALVE
from gotl.core.signals import Zone
from gotl.gym.actions import Actions
from gotl.gym.observations import Observer, Vector, clock
from gotl.plants.base import Layout
from gotl.simulation import accounts
from gotl.simulation.episode import Episode


def has_shortcut(layout: Layout, config: RunConfig) -> bool:
    certain = config.uncertainty == UncertaintySettings(seed=config.uncertainty.seed)
    valves = all(zone.actuators == (VALVE,) for zone in layout.zones)
    return certain and valves and not layout.own_forecasts


class Shortcut:
    """The steps of one episode that has been reset."""

    def __init__(
        self, episode: Episode, observer: Observer, actions: Actions, config: RunConfig
    ) -> None:
        self._episode, self._observer, self._actions = episode, observer, actions
        layout, season = episode.layout, episode.layout.season
        times = (season.start + step * season.step for step in range(episode.steps + 1))
        self._clocks = [clock(time) for time in times]
        places = list(_sensed_places(layout, observer))
        self._sensed, self._heat_places = operator.itemgetter(*places), layout.heat_places
        self._pack = struct.Struct(f"{2 + len(places)}f").pack
        self._tables = []  # each zone's forecasts as bytes, and the size of a row
        for zone, names in observer.forecast.items():
            table = np.column_stack([episode.known[zone][name] for name in names]).astype("f")
            table = np.pad(table, ((0, 1), (0, 0)), "edge")  # for the longest horizon
            self._tables.append((table.tobytes(), table[0].nbytes))
        self._terms = []  # stays empty where the cost is not linear in heat and flow
        if not (config.heat_pump or layout.metered) and layout.heat_places:
            self._terms = [_Terms(episode, zone, config) for zone in episode.zones]
        self._before = episode.reading.values

    def step(self, action: ArrayLike) -> tuple[Vector, float, float]:
        """The next observation, and the step's cost and discomfort."""
        episode, before = self._episode, self._before
        self._before = values = episode.advance(self._actions.commands(action)).values
        step, heat_kw = episode.elapsed, 0.0
        for place in self._heat_places:
            heat_kw += values[place]
        data = bytearray(self._pack(*self._clocks[step], *self._sensed([*values, heat_kw])))
        for table, row in self._tables:
            data += table[step * row : (step + self._observer.rows) * row]
        cost, discomfort = (0.0, 0.0) if self._terms else episode.costs()
        for terms in self._terms:
            per_kw, per_kg_s, low_c, high_c, weight = terms.steps[step - 1]
            cost += per_kw * values[terms.heat] + per_kg_s * values[terms.flow]
            if terms.presence is None or (weight := weight * values[terms.presence]):
                room_c = before[terms.room]
                error_k = max(low_c - room_c, room_c - high_c, 0.0)
                discomfort += weight * error_k * error_k
        return self._observer.picked(np.frombuffer(data, np.float32)), cost, discomfort


def _sensed_places(layout: Layout, observer: Observer) -> Iterator[int]:
    """Where the observed values lie in a reading. The zones' heat is put after its end."""
    for name in observer.house:
        yield layout.house_columns.index(name) if name in layout.house_columns else -1
    for zone, names in observer.measured.items():
        yield from (layout.spans[zone].start + layout.columns[zone].index(name) for name in names)


class _Terms:
    """A zone's objective: where its values lie in a reading, and their factors in each step."""

    def __init__(self, episode: Episode, zone: Zone, config: RunConfig) -> None:
        layout, known = episode.layout, episode.known[zone.name]
        names = layout.columns[zone.name]
        places = {name: at for at, name in enumerate(names, layout.spans[zone.name].start)}
        self.room, self.heat = places["room_c"], places["heat_kw"]
        self.flow, self.presence = places.get("flow_kg_s", self.heat), places.get("presence")
        price, setpoint_c = known["price"][: episode.steps], known["setpoint_c"][: episode.steps]
        idle = {"price": price, "room_c": 0.0, "setpoint_c": 0.0, "heat_kw": 0.0, "flow_kg_s": 0.0}
        per_kw, per_kg_s = (
            accounts.objective_terms(idle | {name: float(name in places)}, config)[0]
            for name in ("heat_kw", "flow_kg_s")
        )
        weight = np.full(episode.steps, comfort_weight(kappa_of(config.mpc), config.step_h))
        columns = (per_kw, per_kg_s, *comfort_limits_c(setpoint_c, config), weight)
        self.steps = np.column_stack(columns).tolist()
