"""The signals of a mapped FMU that belong to its heat source, and not to its room."""

from collections.abc import Mapping
from dataclasses import replace

from gotl.config.base import brief
from gotl.config.signal_houses import FmuSignal
from gotl.core.actuators import SUPPLY, Actuator
from gotl.core.errors import InputError
from gotl.core.units import units_of
from gotl.core.wording import WARNING
from gotl.plants.fmi.description import Description, Variable
from gotl.readers.signal_map import unit_of

# Each key's column of the house, and the factor from the canonical unit to the column's.
COLUMNS = {"supply": (SUPPLY.name, 1.0), "electricity": ("electricity_kw", 1e-3)}
_LIQUID_C = (5.0, 95.0)


class HeatSource:
    """`supply` and `electricity` are also free names for further inputs of the room's model.

    They stay such inputs if the house file says how the model is to use them, or if they cannot
    be what their names say.

    Attributes:
        keys: Those of `COLUMNS` that are the heat source's.
        actuators: The supply temperature with its limits, if it can be set.
    """

    def __init__(
        self, fmu: Description, signals: Mapping[str, FmuSignal], variables: Mapping[str, Variable]
    ) -> None:
        self._fmu, self._signals, self._variables = fmu, signals, variables
        self.notes: list[str] = []
        self.keys = [key for key in COLUMNS if key in signals and self._owns(key)]
        self.actuators = (self._actuator(),) if "supply" in self.keys else ()
        if "electricity" in self.keys:
            self.notes.append(
                "`electricity` is counted as all the energy that the heat source buys. If it is an "
                "input of the room's model instead, give it `role: other`."
            )

    def supply(self, supply_c: float) -> tuple[Variable, float]:
        """The FMU's input, and its value for this supply temperature."""
        unit = unit_of(self._signals["supply"])
        return self._variables["supply"], (supply_c - unit.offset) / unit.factor

    def check_supply(self, value: float) -> None:
        """Raise `InputError` if the input, in the FMU's unit, is no temperature of water."""
        signal = self._signals["supply"]
        if not _LIQUID_C[0] <= (supply_c := unit_of(signal).convert(value)) <= _LIQUID_C[1]:
            raise InputError(
                f"{self._fmu.path}: {signal.name!r} is {value:g} {signal.unit}, so the water is "
                f"at {supply_c:.4g} °C. Check `signals.supply.unit`, or give the input its usual "
                "value in `parameters`."
            )

    def _owns(self, key: str) -> bool:
        signal = self._signals[key]
        if (signal.role, signal.known_ahead, signal.scale) != (None, None, None):
            obstacle: str | None = (
                "the signal has `role`, `known_ahead` or `scale`, which makes it a further input"
            )
        elif obstacle := self._obstacle(key):
            self.notes.append(
                f"{WARNING}`{key}` is taken as a further input, and not as a signal of the heat "
                f"source: {obstacle}. If that is meant, give it `role: other`."
            )
        if obstacle and signal.values:
            raise InputError(
                f"{self._fmu.path}: `signals.{key}.values` are the limits of a supply temperature "
                f"that gotl sets, but {obstacle}."
            )
        return not obstacle

    def _obstacle(self, key: str) -> str | None:
        signal, variable = self._signals[key], self._variables[key]
        if key == "supply" and not (variable.causality == "input" and variable.continuous):
            return f"{signal.name!r} is not a continuous input of the FMU"
        canonical = "degC" if key == "supply" else "W"
        if unit_of(signal).canonical != canonical:
            choices = ", ".join(unit.name for unit in units_of(canonical))
            return f"the signal's unit is {brief(signal.unit)}, and not one of {choices}"
        return None

    def _actuator(self) -> Actuator:
        signal = self._signals["supply"]
        if self._variables["supply"] == self._variables["heating"]:
            raise InputError(f"{self._fmu.path}: {signal.name!r} is both `heating` and `supply`.")
        if not signal.values:
            return SUPPLY
        low_c, high_c = (round(unit_of(signal).convert(value), 6) for value in signal.values)
        if low_c < _LIQUID_C[0] or high_c > _LIQUID_C[1]:
            raise InputError(
                f"{self._fmu.path}: `signals.supply.values`: found {low_c:.4g} to {high_c:.4g} °C, "
                f"but the limits must lie within {_LIQUID_C[0]:g} to {_LIQUID_C[1]:g} °C, written "
                f"in {signal.unit}."
            )
        return replace(SUPPLY, low=low_c, high=high_c)
