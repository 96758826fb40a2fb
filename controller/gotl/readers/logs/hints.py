"""Completes a log's signals with what the file's header says: a scale, energy, or hot water."""

import re

from gotl.config.base import brief
from gotl.config.signal_houses import HEAT_KEYS, LogHouse, LogSignal
from gotl.core.signals import HOT_WATER
from gotl.core.wording import WARNING
from gotl.readers.logs.header import Header, folded
from gotl.readers.logs.numbers import SWITCH_STATES

_ENERGY = re.compile(r"(?<![a-z])[km]?wh(?![a-z/])", re.IGNORECASE)
# In `kWh meter power` and in `WH relay`, a water heater's, those letters are no unit.
_NO_ENERGY = re.compile(
    r"(?<![a-z])(k?w|relay|state|status|switch|valve)(?![a-z])|power$|leistung$"
)
_OF_HOT_WATER = re.compile(r"(?<![a-z])(dhw|ww|ecs|acs)(?![a-z])|(hot|tap)\W?_?water|warmwasser")
_OF_A_MODE = re.compile(r"mode|modus|betrieb|prio")
_SWITCH = {"0": 0.0, "1": 1.0} | SWITCH_STATES


def with_hints(house: LogHouse, header: Header, notes: list[str]) -> LogHouse:
    """The house, with the settings that it leaves open and the header gives."""
    signals = dict(house.signals)
    if header.value is None:
        for key, signal in house.signals.items():
            place = signal.column - 1 if signal.column else header.place_of(folded(signal.name))
            if place is not None and place < len(header.names):
                found = _scale(header, place, key, signal, notes)
                found |= _energy(header.names[place], key, signal, notes)
                signals[key] = signal.model_copy(update=found)
        if HOT_WATER not in signals:
            signals = _hot_water(header, signals, notes)
    return house.model_copy(update={"signals": signals})


def _scale(
    header: Header, place: int, key: str, signal: LogSignal, notes: list[str]
) -> dict[str, object]:
    """NIBE's heat pumps write whole numbers, below a row of what they must be divided by."""
    rows = [row for row in header.above if row[:1] == ["Divisors"] and place < len(row)]
    divisor = rows[0][place].strip() if rows else ""
    if signal.scale or not signal.scales_values(key) or not re.fullmatch("10+", divisor):
        return {}
    notes.append(
        f"{key}: divided by {divisor}, as the file's row `Divisors` says. `signals.{key}.scale` "
        "overrides that."
    )
    return {"scale": 1 / int(divisor)}


def _energy(heading: str, key: str, signal: LogSignal, notes: list[str]) -> dict[str, object]:
    """The unit of energy that a heading names, or a warning if the signal is read as power."""
    energy = _ENERGY.search(heading)
    if key not in HEAT_KEYS or not energy or _NO_ENERGY.search(folded(heading)):
        return {}
    if signal.unit and not (signal.meter or signal.is_amount):
        notes.append(
            f"{WARNING}{key}: the column is headed {brief(heading.strip())}, but is read in "
            f"{signal.unit}. If each row holds energy, set `signals.{key}.unit: {energy[0]}`."
        )
    return {} if signal.unit or signal.meter else {"unit": energy[0]}


def _hot_water(
    header: Header, signals: dict[str, LogSignal], notes: list[str]
) -> dict[str, LogSignal]:
    """Turns `where: {dhw: 0}` into the signal `hot_water`, and warns of other signs of a tank.

    Rows that `where` leaves out would be bridged, as if the rooms were heated in them.
    """
    advice = f"name it as `signals.{HOT_WATER}`, so that the rooms get no heat during hot water."
    filters = [pair for key in HEAT_KEYS if key in signals for pair in signals[key].where.items()]
    for column, cell in filters:
        if _OF_HOT_WATER.search(folded(column)) and _SWITCH.get(folded(cell)) == 0:
            return {HOT_WATER: LogSignal(name=column)} | {
                key: signal.model_copy(
                    update={"where": {k: v for k, v in signal.where.items() if k != column}}
                )
                for key, signal in signals.items()
            }
        if _OF_A_MODE.search(folded(column)):
            notes.append(
                f"{WARNING}The rows that `where` leaves out by {brief(column)} are gaps, and short "
                f"ones are bridged. If that column tells what is heated, {advice}"
            )
    used = {folded(signal.name) for signal in signals.values()}
    for place, name in enumerate(map(folded, header.names)):
        cells = {folded(cell).removesuffix(".0") for cell in header.sample(place)}
        if _OF_HOT_WATER.search(name) and name not in used and cells and cells <= _SWITCH.keys():
            notes.append(
                f"{WARNING}All heating is taken to reach the rooms. If the column "
                f"{brief(header.names[place].strip())} tells when the tank is heated, {advice}"
            )
    return signals
