"""Puts a log's samples on the steps that the models work in."""

import math

import numpy as np
import pandas as pd

from gotl.config.signal_houses import LogHouse, LogSignal
from gotl.core.errors import InputError
from gotl.core.recording import Recording
from gotl.core.signals import HOT_WATER, WATER_KJ_KG_K, Array, Zone
from gotl.core.units import Unit
from gotl.core.wording import WARNING, count, duration
from gotl.readers.logs import heat
from gotl.readers.logs.curves import Staircase, usual_interval_s
from gotl.readers.logs.excitation import heating_warnings
from gotl.readers.logs.gaps import Bridge
from gotl.readers.logs.samples import Samples
from gotl.readers.logs.screening import largest_usual
from gotl.readers.logs.stamps import stamp_text
from gotl.readers.signal_map import MEASURED, inputs_of, misspelt, unit_of

_METER_WINDOW_S = 900.0  # full output is the largest mean over this long


def to_steps(samples: Samples, step_minutes: int) -> Recording:
    house, step_s, notes = samples.house, step_minutes * 60, list(samples.notes)
    room = samples.series["room"]
    ends_s = [series.time_s[-1] for series in samples.series.values()]
    last_s = max(ends_s) if room.on_change else room.time_s[-1]
    edges_s = np.arange(math.ceil(room.time_s[0] / step_s), last_s // step_s + 2) * float(step_s)
    if len(edges_s) < 2:
        raise InputError(f"{house.log}: the room temperature covers less than one step.")
    columns, full = _columns(samples, edges_s, notes)
    sizes = {key: _size(values) for key, values in columns.items()}
    inputs = inputs_of({k: one for k, one in house.signals.items() if k in columns}, sizes)
    names = {"room": "room_c"} | {key: signal.name for key, signal in inputs.items()}
    table = pd.DataFrame(
        {name: columns[key] for key, name in names.items()}
        | {name: columns[key] * to for key, (name, to) in MEASURED.items() if key in columns},
        index=pd.DatetimeIndex(edges_s[:-1].astype("datetime64[s]"), name="time").as_unit("us"),
    )
    table = _trimmed(house, table, names, step_s, notes)
    interval_s = usual_interval_s(room.time_s)
    warnings = misspelt(house.signals)
    if room.means_until_s > table.index[0].timestamp() and step_minutes < 60:
        warnings.append(
            f"The room is logged every hour until {stamp_text(room.means_until_s)}, so steps of "
            f"{step_minutes} min are partly interpolated, which flatters short forecasts."
        )
    elif not room.on_change and interval_s > 1.1 * step_s:
        warnings.append(
            f"The room is logged every {duration(interval_s)}, so steps of {step_minutes} min "
            "are partly interpolated, which flatters short forecasts."
        )
    warnings += heating_warnings(table["heating"].to_numpy(), samples.series["heating"], room)
    zone = Zone("room", tuple(inputs.values()), full)
    said = dict.fromkeys([*notes, *(WARNING + text for text in warnings)])
    return Recording(zone, table, step_minutes, tuple(said))


def _size(values: Array) -> float:
    """The root mean square, to two digits, so that a few more rows leave it as it is."""
    known = values[np.isfinite(values)]
    return float(f"{np.sqrt(np.mean(known**2)):.2g}") if len(known) else 1.0


def _columns(
    samples: Samples, edges_s: Array, notes: list[str]
) -> tuple[dict[str, Array], float | None]:
    """Each signal by step in its canonical unit, and the full flow in kg/s where it is known."""
    signals, bridge = samples.house.signals, Bridge(samples, notes)
    hot_water = _hot_water(samples, bridge, edges_s, notes)
    if hot_water:
        signals = {key: signal for key, signal in signals.items() if key != HOT_WATER}

    def to_rooms(key: str) -> Staircase:
        curve = bridge.staircase(key)
        return heat.to_rooms(curve, hot_water) if hot_water else curve

    heating, heating_unit = to_rooms("heating"), _rate_unit(signals["heating"])
    full = _full_output(samples, heating, edges_s, notes)
    # A meter's ticks come in bursts, which only the step's mean evens out.
    most = np.inf if signals["heating"].meter else 1
    fractions = Staircase(heating.edges_s, np.minimum(heating.values / full, most))
    columns = {"heating": fractions.means(edges_s).clip(0, 1)}  # defrosting may outweigh a step
    flow = to_rooms("flow") if "flow" in signals else heating
    for key, signal in signals.items():
        if key == "room" or signal.role == "neighbour":
            columns[key] = unit_of(signal).convert(bridge.instants(key, edges_s[:-1]))
        elif key == "presence":  # it may be a number of people
            curve = bridge.staircase(key)
            columns[key] = Staircase(curve.edges_s, np.minimum(curve.values, 1)).means(edges_s)
        elif key in ("heat", "flow"):
            columns[key] = _rate_unit(signal).convert(to_rooms(key).means(edges_s))
        elif key != "heating":
            weight = flow if key == "outlet" or (key == "inlet" and hot_water) else None
            means = bridge.staircase(key).means(edges_s, weight)
            columns[key] = unit_of(signal).convert(means)
    if twin := {"W": "heat", "kg/s": "flow"}.get(heating_unit.canonical):
        columns.setdefault(twin, heating_unit.convert(heating.means(edges_s)))
    if "heat" not in columns and {"flow", "inlet", "outlet"} <= columns.keys():
        cooling_k = columns["inlet"] - columns["outlet"]
        columns["heat"] = 1000 * WATER_KJ_KG_K * columns["flow"] * cooling_k
    if twin == "flow":
        return columns, heating_unit.convert(full)
    if "flow" in columns:
        on = (columns["heating"] > 0) & (columns["flow"] > 0)
        if on.any():
            return columns, float(columns["flow"][on].sum() / columns["heating"][on].sum())
    return columns, None


def _rate_unit(signal: LogSignal) -> Unit:
    """An amount a row has been turned into one an hour, as a meter's rise has."""
    return unit_of(signal.model_copy(update={"meter": signal.meter or signal.is_amount}))


def _hot_water(
    samples: Samples, bridge: Bridge, edges_s: Array, notes: list[str]
) -> Staircase | None:
    """The share of the time in which the heat source serves the tank, if the log says."""
    if not samples.house.marks_hot_water:
        return None
    signal, curve = samples.house.signals[HOT_WATER], bridge.staircase(HOT_WATER)
    shares = unit_of(signal).convert(curve.values)
    if len(wrong := curve.values[(shares < 0) | (shares > 1)]):
        raise InputError(
            f"{samples.house.log}: {signal.name!r} has the value {wrong[0]:g}, but "
            f"`signals.{HOT_WATER}` is 1 while the tank is heated, and else 0. Give each mode its "
            "number in `states`, or make it a further input with `role: other`."
        )
    curve = Staircase(curve.edges_s, shares)
    notes.append(
        f"{signal.name!r} marks {pd.Series(curve.means(edges_s)).mean():.0%} of the time as hot "
        "water, in which the rooms get no heat."
    )
    return curve


def _full_output(samples: Samples, heating: Staircase, edges_s: Array, notes: list[str]) -> float:
    signal, path = samples.house.signals["heating"], samples.house.log
    if signal.meter:
        quarters_s = np.arange(edges_s[0], edges_s[-1] + 1, _METER_WINDOW_S)
        heating = Staircase(quarters_s, heating.means(quarters_s))
    # Only while the room is known: that leaves out a row of totals.
    during = (heating.edges_s[:-1] <= edges_s[-2]) & (heating.edges_s[1:] > edges_s[0])
    values = heating.values[during & np.isfinite(heating.values)]
    rises = np.diff(values)
    if not signal.meter and (rises > 0).sum() > max(20, 100 * (rises < 0).sum()):
        raise InputError(
            f"{path}: {signal.name!r} only ever rises, from {values[0]:g} to {values[-1]:g}. "
            "If it is a meter's total, set `signals.heating.meter: true`."
        )
    largest = float(values.max(initial=0))
    if signal.full is None:
        # A valve that reaches 1, or 100%, is fully open, however seldom.
        end_stop = largest in (1, 100) and unit_of(signal).canonical == "1"
        full = largest_usual(values) if signal.screen and not end_stop else largest
        if full not in (0, 1) or full < largest:
            but = f" but for a few of up to {largest:.6g}" if full < largest else ""
            notes.append(
                f"heating: full output is taken as {full:.6g}, the largest value seen{but}. If "
                "that is wrong, set `signals.heating.full`."
            )
        return full or 1.0
    if over := int((values > signal.full).sum()):
        notes.append(
            f"heating: {count(over, 'value')} above `full: {signal.full:g}` taken as full output "
            f"(up to {largest:.6g})."
        )
    return signal.full


def _trimmed(
    house: LogHouse, table: pd.DataFrame, names: dict[str, str], step_s: int, notes: list[str]
) -> pd.DataFrame:
    """Without the steps before the first and after the last in which everything is known."""
    known = table[list(names.values())].notna()
    whole = np.flatnonzero(known.all(axis=1))
    if not len(whole):
        shares = ", ".join(f"{key} {known[name].mean():.0%}" for key, name in names.items())
        raise InputError(
            f"{house.log}: there is no step in which all signals are known (of "
            f"{count(len(table), 'step')}: {shares}). Leave out a signal, or raise `max_gap`."
        )
    if (outside := len(table) - (whole[-1] + 1 - whole[0])) > 1:
        notes.append(f"Left out {count(outside, 'step')} at the ends, where a signal is missing.")
    if len(before := np.flatnonzero(np.diff(whole) > 1)):
        lengths = np.diff(whole)[before] - 1
        start = table.index[whole[before[np.argmax(lengths)]] + 1]
        notes.append(
            f"{count(len(before), 'long gap')}, {duration(lengths.sum() * step_s)} in all, which "
            f"no model learns across. The longest is {duration(lengths.max() * step_s)} from "
            f"{stamp_text(start.timestamp())}."
        )
    return table.iloc[whole[0] : whole[-1] + 1]
