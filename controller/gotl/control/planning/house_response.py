"""The zones' responses as one, with the heat that passes between them."""

from collections.abc import Sequence

import numpy as np

from gotl.control.planning.base import Situation
from gotl.control.planning.blocks import Blocks
from gotl.control.planning.response import Response
from gotl.core.signals import Array, neighbour

_MAX_ECHO = 3.0  # of the coupling: models that amplify each other more are not believed


class HouseResponse:
    """The temperatures of all zones, zone after zone, are `free_c + gain_k @ heat`.

    `heat` has a value for each zone and block. Each zone's own response holds its neighbours as
    they are. With `N` the effect of their changes, the house's changes are `(I − N)⁻¹` times the
    zones' own. The matrices hold until a zone's model has learned.
    """

    def __init__(
        self, situations: Sequence[Situation], responses: Sequence[Response], blocks: Blocks
    ) -> None:
        self._gains = [response.gain for response in responses]
        zones, steps = len(situations), len(blocks.of_step)
        own_k = np.zeros((zones, steps, zones, blocks.count))
        between = np.zeros((zones, steps, zones, steps))
        for i, situation in enumerate(situations):
            own_k[i, :, i] = responses[i].gain.matrix_k @ blocks.spread
            for j, other in enumerate(situations):
                if (signal := neighbour(other.zone.name)) in situation.zone.inputs:
                    between[i, :, j] = situation.model.neighbour_effect(signal.name)
        self.gain_k, self._coupling = own_k.reshape(zones * steps, -1), None
        if between.any():
            coupling = np.linalg.inv(np.eye(zones * steps) - between.reshape(zones * steps, -1))
            if np.abs(coupling.sum(axis=1)).max() < _MAX_ECHO:
                self.gain_k, self._coupling = coupling @ self.gain_k, coupling

    def fits(self, responses: Sequence[Response]) -> bool:
        """Whether it was made from the same models."""
        return len(responses) == len(self._gains) and all(
            response.gain is gain for response, gain in zip(responses, self._gains, strict=True)
        )

    def free_c(self, situations: Sequence[Situation], responses: Sequence[Response]) -> Array:
        """`[zone, step]`: the temperatures without heating."""
        free_c = np.array([response.free_c for response in responses])
        if self._coupling is None:
            return free_c
        now_c = np.array([[situation.learner.room_c] for situation in situations])
        return now_c + self._coupling.dot((free_c - now_c).ravel()).reshape(free_c.shape)
