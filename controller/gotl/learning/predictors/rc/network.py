"""A room as three heat capacities, joined by conductances: its air, its floor and its envelope.

    C_i · dT_i/dt = Σ_j G_ij · (T_j − T_i) + Σ_k a_ik · u_k

`j` runs over the other nodes, outdoors and the neighbours, and `u_k` are the heating, the sun and
the people. The heating is known only as a share of full output, so every capacity, conductance and
gain is per heat capacity of the air node: a conductance in 1/h, and a gain in K/h.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from gotl.core.signals import Array, Input
from gotl.learning.features import centres, scales

AIR, FLOOR, ENVELOPE = range(3)
NODES = ("air", "floor", "envelope")
_UNKNOWN_OUTDOOR_C = 5.0
_AIR_NOISE_K = 0.1  # per root of an hour; only its ratios to the other noises matter


class Parameter(NamedTuple):
    """It is `typical·exp(spread·z)`, or `spread·z` if `typical` is 0. A priori, `z` is N(0, 1)."""

    name: str
    typical: float
    spread: float = 1.0
    node: int = AIR
    other: int | None = None  # of a conductance: the node at its other end
    column: int | None = None  # of an input; -1 is the constant
    level: float = 0.0  # the input acts as `slope·value + level`
    slope: float = 1.0
    conducts: bool = False  # the input is a temperature, and not a source of heat


_CAPACITIES = (Parameter("capacity floor", 4.0), Parameter("capacity envelope", 20.0))
_NOISES = (
    Parameter("noise floor", 0.1),
    Parameter("noise envelope", 0.03),
    Parameter("noise sensor", 0.03),
)
_INNER = (
    Parameter("conductance air floor", 0.5, other=FLOOR),
    Parameter("conductance air envelope", 1.5, other=ENVELOPE),
    Parameter("constant air", 0.0, 0.5, column=-1),  # appliances, less the loss to the ground
)
_OUTDOOR = {AIR: 0.1, ENVELOPE: 0.08}
_NEIGHBOURS = {AIR: 0.1, ENVELOPE: 0.1}  # all of them together
_GAINS = {  # of an input at its usual size
    "heating": {AIR: 0.6, FLOOR: 5.0},
    "solar": {AIR: 0.7, FLOOR: 0.5, ENVELOPE: 2.0},
    "presence": {AIR: 0.5},
}
_EMITTER_SPREAD = 2.0  # a floor gives its heat to the air slowly, and a convector at once


class Dynamics(NamedTuple):
    """`x[t+1] = a·x[t] + b·(row t, 1)`, for each of several sets of parameters."""

    a: Array
    b: Array
    balance: Array  # times `(row, 1)`: the temperatures that would last, with the air held
    process_k2: Array  # the variance that a step adds to each node
    sensor_k2: Array


def _of_inputs(inputs: Sequence[Input]) -> Iterator[Parameter]:
    """The water's temperature has none: its effect is a product with the flow."""
    roles = [signal.role for signal in inputs]
    usual, size = centres(inputs), scales(inputs)
    if "outdoor" not in roles:
        for node, typical in _OUTDOOR.items():
            name, slope = f"conductance {NODES[node]} outdoor_c", _UNKNOWN_OUTDOOR_C
            yield Parameter(name, typical, node=node, column=-1, slope=slope, conducts=True)
    for column, signal in enumerate(inputs, 1):
        role = "solar" if signal.role == "other" and signal.unit in ("W", "W/m2") else signal.role
        if role in ("outdoor", "neighbour"):
            for node, total in (_OUTDOOR if role == "outdoor" else _NEIGHBOURS).items():
                name, typical = (
                    f"conductance {NODES[node]} {signal.name}",
                    total / roles.count(role),
                )
                yield Parameter(name, typical, node=node, column=column, conducts=True)
        elif role in _GAINS:
            for node, gain in _GAINS[role].items():
                name = f"gain {NODES[node]} {signal.name}"
                spread = _EMITTER_SPREAD if (role, node) == ("heating", AIR) else 1.0
                yield Parameter(name, gain / size[column], spread, node, column=column)
        elif role == "other":  # it may warm or cool
            name, spread = f"gain air {signal.name}", 0.3 / size[column]
            yield Parameter(name, 0.0, spread, column=column, level=-usual[column])


class Network:
    """The parameters that a zone's inputs call for, and the dynamics that follow from them."""

    def __init__(self, inputs: Sequence[Input], step_h: float) -> None:
        self.parameters = (*_CAPACITIES, *_NOISES, *_INNER, *_of_inputs(inputs))
        self._step_h = step_h
        self._typical, self._spread = np.array([one[1:3] for one in self.parameters]).T
        # The heat flow into each node is linear in the parameters: these are their shares in it.
        self._loss = np.zeros((len(self.parameters), 3, 3))
        self._supply = np.zeros((len(self.parameters), 3, len(inputs) + 2))
        for one, loss, supply in zip(self.parameters, self._loss, self._supply, strict=True):
            if one.other is not None:
                ends = np.eye(3)[one.node] - np.eye(3)[one.other]
                loss += np.outer(ends, ends)
            elif one.column is not None:
                supply[one.node, one.column] += one.slope
                supply[one.node, -1] += one.level
                loss[one.node, one.node] += one.conducts

    def values(self, z: Array) -> Array:
        """The parameters, from their distances `z` to the prior's mean."""
        signed = self._typical == 0
        return np.where(
            signed, self._spread * z, self._typical * np.exp(~signed * self._spread * z)
        )

    def dynamics(self, z: Array) -> Dynamics:
        """For each row of `z`. It is exact for inputs that are constant during a step."""
        values = self.values(z)
        capacity = np.column_stack([np.ones(len(z)), values[:, :2]])
        loss, supply = (np.tensordot(values, shares, 1) for shares in (self._loss, self._supply))
        # Scaled by the capacities' roots, the system is symmetric, so its modes are real.
        root = np.sqrt(capacity)[:, :, None]
        rates, modes = np.linalg.eigh(loss / root / root.transpose(0, 2, 1))
        out, back = modes / root, (modes * root).transpose(0, 2, 1)
        a = out * np.exp(-rates * self._step_h)[:, None] @ back
        held_h = -np.expm1(-rates * self._step_h) / rates
        b = out * held_h[:, None] @ back @ (supply / capacity[:, :, None])
        # The floor and the envelope meet only through the air, whose temperature is column 0.
        supply[:, :, 0] = -loss[:, :, AIR]
        balance = supply / np.diagonal(loss, axis1=1, axis2=2)[:, :, None]
        balance[:, AIR] = np.eye(supply.shape[2])[0]
        noise_k = np.column_stack([np.full(len(z), _AIR_NOISE_K), values[:, 2:4]])
        return Dynamics(a, b, balance, noise_k**2 * self._step_h, values[:, 4] ** 2)
