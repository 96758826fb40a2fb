"""The rooms' responses as one, with the heat that passes between them."""

from collections.abc import Sequence

import numpy as np

from gotl.control.planning.blocks import Blocks
from gotl.control.planning.program import Indices, Rows
from gotl.control.planning.response import Response, RoomModel
from gotl.core.signals import Array

_MAX_COUPLING_GAIN = 3.0  # models that amplify each other more are not believed
_LEAST_COUPLING_GAIN = 0.005  # a room that is further away is left out, to keep the program sparse


class Coupling:
    """Each room's own response holds its neighbours as they are now.

    With `N` the effect of the neighbours' changes, the house's changes are `(I − N)⁻¹` times the
    rooms' own. The matrices hold until a room's model has learned.
    """

    def __init__(
        self, models: Sequence[RoomModel], responses: Sequence[Response], blocks: Blocks
    ) -> None:
        self._gains, self._blocks = [response.gain for response in responses], blocks
        own_k = np.array([gain.matrix_k for gain in self._gains]) @ blocks.spread
        rooms, steps = len(models), blocks.steps
        self._near: Indices = np.arange(rooms)[:, None]  # [room, k]: the rooms that act on it
        self._gain_k, self._filters = own_k, None
        if (pulses := _coupled_pulses(models, steps)) is None:
            return
        strength = np.abs(pulses).sum(axis=0)
        count = (strength >= _LEAST_COUPLING_GAIN).sum(axis=1).max()
        self._near = np.argsort(-strength, axis=1, kind="stable")[:, :count]
        near = np.take_along_axis(pulses.transpose(1, 2, 0), self._near[:, :, None], axis=1)
        age = np.subtract.outer(np.arange(steps), np.arange(steps))
        filters = near[:, :, age] * (age >= 0)  # [room, k, t, s]
        self._gain_k = (filters @ own_k[self._near]).transpose(0, 2, 1, 3).reshape(rooms, steps, -1)
        self._filters = filters.transpose(0, 2, 1, 3).reshape(rooms, steps, -1)

    def fits(self, responses: Sequence[Response], blocks: Blocks) -> bool:
        """Whether it was made from the same models and blocks."""
        if blocks is not self._blocks or len(responses) != len(self._gains):
            return False
        return all(one.gain is gain for one, gain in zip(responses, self._gains, strict=True))

    def room_c(self, responses: Sequence[Response], now_c: Array, heat: Indices) -> Rows:
        """The temperatures, as a flow of the variables in the columns `heat`."""
        free_c = np.array([response.free_c for response in responses])
        if self._filters is not None:
            changes_k = (free_c - now_c[:, None])[self._near].reshape(len(free_c), -1, 1)
            free_c = now_c[:, None] + (self._filters @ changes_k)[:, :, 0]
        return Rows(self._gain_k, heat[self._near].reshape(len(free_c), -1), free_c)


def _coupled_pulses(models: Sequence[RoomModel], steps: int) -> Array | None:
    """`[t, i, j]`: what 1 K in room `j` adds in room `i`, `t` steps later, by all ways.

    It is None if no room acts on another, or if that is not believed.
    """
    rooms = len(models)
    places = {model.zone.name: place for place, model in enumerate(models)}
    direct = np.zeros((rooms, steps, rooms))
    for i, model in enumerate(models):
        for name in model.neighbours.keys() & places.keys():
            direct[i, :, places[name]] = model.neighbour_pulse(name)
    if not direct.any():
        return None
    # C[t] = Σ N[s]·C[t − s]. With the latest C first, that is one product for each step.
    backwards, flat = np.zeros((steps, rooms, rooms)), direct.reshape(rooms, -1)
    backwards[-1] = np.eye(rooms)
    with np.errstate(all="ignore"):
        for t in range(1, steps):
            earlier = backwards[-t:].reshape(-1, rooms)
            backwards[-1 - t] = flat[:, rooms : (t + 1) * rooms].dot(earlier)
        pulses = backwards[::-1]
        is_believed = np.abs(pulses.sum(axis=2).cumsum(axis=0)).max() < _MAX_COUPLING_GAIN
    return pulses if is_believed else None
