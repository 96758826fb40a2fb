"""Turns the `signals` of a house file into a zone's inputs and columns."""

import difflib
from collections.abc import Mapping
from dataclasses import replace

from gotl.config.signal_houses import MODELS_UNITS, STANDARD, LogSignal, Signal
from gotl.core import signals as standard
from gotl.core.signals import Input
from gotl.core.units import Unit, find_unit, units_of

# Measured beside the model's inputs. The factor is from the canonical unit to the column's.
MEASURED = {"flow": ("flow_kg_s", 1.0), "outlet": ("outlet_c", 1.0), "heat": ("heat_kw", 1e-3)}
# Where a temperature's median lies, in °C.
_TYPICAL_C = {"room": (0.0, 45.0), "neighbour": (0.0, 45.0), "outdoor": (-50.0, 33.0)}
_TYPICAL_C |= {"inlet": (0.0, 95.0), "outlet": (0.0, 95.0)}
_SYNONYMS = {"outside": "outdoor", "ambient": "outdoor", "sun": "solar", "occupancy": "presence"}


def unit_of(signal: Signal) -> Unit:
    """The unit of a signal's values; for a meter, of their rise in an hour."""
    unit = find_unit(signal.unit or "1")
    if isinstance(signal, LogSignal) and signal.meter:
        rate = "W" if unit.canonical == "Wh" else f"{unit.name}/h"
        return Unit(f"{unit.name}/h", rate, unit.factor)
    return unit


def inputs_of(
    signals: Mapping[str, Signal], sizes: Mapping[str, float], presence: bool = False
) -> dict[str, Input]:
    """The model's inputs by key, in a fixed order.

    `sizes` are typical values, where known. With `presence`, that is an input even if unmapped.
    """
    if presence:
        signals = {"presence": Signal(name="presence"), **signals}
    inputs = {"heating": standard.HEATING}
    neighbours = [key for key, signal in signals.items() if signal.role == "neighbour"]
    others = [key for key in signals if key not in STANDARD and key not in neighbours]
    for key in ("inlet", *sorted(neighbours), "outdoor", "solar", "presence", *sorted(others)):
        if (signal := signals.get(key)) is None:
            continue
        unit = unit_of(signal).canonical
        if key in neighbours:
            found = standard.neighbour(key)
        elif key in others:
            stated = signal.unit and unit in MODELS_UNITS
            fallback = None if stated else sizes.get(key) or 1.0
            is_factor = isinstance(signal, LogSignal) and signal.scales_values(key)
            size = None if is_factor else signal.scale
            found = Input(key, "other", unit, scale=size or fallback)
        else:
            found = {
                "inlet": standard.INLET,
                "outdoor": standard.OUTDOOR,
                "solar": standard.SOLAR if unit == "W" else standard.IRRADIANCE,
                "presence": standard.PRESENCE,
            }[key]
        if signal.known_ahead is not None:
            found = replace(found, known_ahead=signal.known_ahead)
        inputs[key] = replace(found, name=standard.kept_apart(found.name))
    return inputs


def misspelt(signals: Mapping[str, Signal]) -> list[str]:
    """Any name is a further input, so a slip in a standard one would otherwise pass unseen."""
    meant = {key: key for key in STANDARD} | _SYNONYMS
    unused = [name for name, key in meant.items() if key not in signals]
    return [
        f"`{key}` is taken as a further input. If it is the standard `{meant[near[0]]}`, "
        "rename it; if not, give it `role: other`."
        for key, signal in signals.items()
        if key not in STANDARD and signal.role is None
        if (near := difflib.get_close_matches(key.lower(), unused, n=1, cutoff=0.7))
    ]


def _kind(key: str, signal: Signal) -> str:
    return "neighbour" if signal.role == "neighbour" else key


def is_air(key: str, signal: Signal) -> bool:
    """Whether a signal is the temperature of a room, or of the outdoor air."""
    return _kind(key, signal) in ("room", "neighbour", "outdoor")


def plausible(key: str, signal: Signal) -> tuple[float, float] | None:
    """The range of a temperature or of the sun, in its canonical unit, as for live readings."""
    if key == "solar":
        return standard.plausible_range(Input(key, "solar", unit_of(signal).canonical))
    kind = _kind(key, signal)
    return standard.PLAUSIBLE["inlet" if kind == "outlet" else kind] if kind in _TYPICAL_C else None


def wrong_unit(key: str, signal: Signal, typical: float) -> str | None:
    """Why a temperature with this typical value cannot be in its stated unit, if so."""
    limits, unit = _TYPICAL_C.get(_kind(key, signal)), unit_of(signal)
    if not limits or limits[0] <= unit.convert(typical) <= limits[1]:
        return None
    fitting = [u.name for u in units_of("degC") if limits[0] <= u.convert(typical) <= limits[1]]
    cure = f"Set `signals.{key}.unit: {fitting[0]}`" if fitting else f"Check `signals.{key}.name`"
    scales = [s for s in (0.1, 0.01, 0.001) if limits[0] <= unit.convert(s * typical) <= limits[1]]
    if scales and isinstance(signal, LogSignal) and not signal.scale:
        cure += (
            f". If the file leaves out the decimal mark, set `signals.{key}.scale: {scales[0]}`, "
            "and a `scale` for its other signals"
        )
    elif signal.scale and isinstance(signal, LogSignal):
        cure += (
            f". It was multiplied by `signals.{key}.scale`; for values in tenths, that must be 0.1"
        )
    return (
        f"{signal.name!r} is around {typical:.5g}, which cannot be the {key} temperature "
        f"in {unit.name}. {cure}."
    )
