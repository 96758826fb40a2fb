"""Fills in `idf/house.idf` from a house file."""

import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from typing import TypeVar

import jinja2

from gotl.building import habits, sizing
from gotl.building.home import TANK_SETPOINT_C
from gotl.building.households import HOUSEHOLDS, people_on
from gotl.building.radiant import SIZING_KG_M3
from gotl.building.sizing import DEPTH_M, STOREY_HEIGHT_M, WIDTH_M
from gotl.config.building_houses import STOREYS, ShippedHouse
from gotl.core.paths import IDF

SILL_M, LINTEL_M = 0.6, 2.3
# Each side's glazing against the house's mean. Opposite sides average to 1.
GLAZING_SHARE = {"south": 1.4, "east": 1.0, "north": 0.6, "west": 1.0}
ASLEEP_W, BEDROOM_APPLIANCES_W = 75, 5
_TANK_J_L_K = 4140  # of water at about 45 °C
_LOSS_OF_300_L_W_K = 1.8  # energy class C

Point = tuple[float, float]
T = TypeVar("T")


def floor_m2(house: ShippedHouse) -> float:
    return len(STOREYS) * WIDTH_M * DEPTH_M * house.size


def render(house: ShippedHouse, dates: Sequence[date]) -> str:
    """The house as IDF text, with its household's presence on these dates."""
    household = HOUSEHOLDS[house.presence]
    x, y = WIDTH_M * math.sqrt(house.size), DEPTH_M * math.sqrt(house.size)
    corners = [(0.0, 0.0), (x, 0.0), (x, y), (0.0, y)]  # anticlockwise, from the south-west
    people = _by_day(people_on, house, dates)
    storeys, loads_w, flows_kg_s = [], sizing.design_loads_w(house), sizing.flows_kg_s(house)
    for level, name in enumerate(STOREYS):
        low_m, asleep = level * STOREY_HEIGHT_M, name == "top"
        shares = {day: [n[level] / household.people for n in people[day]] for day in people}
        storeys.append(
            {
                "name": name,
                "floor": _vertices((*corner, low_m) for corner in reversed(corners)),
                "ceiling": _vertices((*corner, low_m + STOREY_HEIGHT_M) for corner in corners),
                "sides": _sides(corners, low_m, house.glazing),
                "activity_w": ASLEEP_W if asleep else household.activity_w,
                "appliances_w": BEDROOM_APPLIANCES_W if asleep else household.appliances_w,
                "radiators_w_k": loads_w[name] / sizing.RADIATOR_EXCESS_K,
                "presence": _compact_schedule(shares),
                "flow_kg_s": flows_kg_s[name],
                "flow_m3_s": flows_kg_s[name] / SIZING_KG_M3,
                "has_valve": name not in house.open_loops,
                "is_programmed": name in house.programmed,
            }
        )
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(IDF),
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: f"{value:.14g}" if isinstance(value, float) else value,
    )
    whole, *parts = house.templates
    return templates.get_template(whole).render(
        dict(house) | _of_options(house, dates),
        parts=parts,
        open_loops=house.open_loops,
        storeys=storeys,
        capacity_kw=sizing.capacity_kw(house),
        storey_m2=x * y,
        people=household.people,
        flow_m3_s=house.flow_kg_s / SIZING_KG_M3,
    )


def _of_options(house: ShippedHouse, dates: Sequence[date]) -> dict[str, object]:
    """What the templates of the tank and of solar power need."""
    values: dict[str, object] = {}
    if house.tank_l:
        litres = _by_day(habits.tap_litres, house, dates)
        values["tap_l_h"] = _compact_schedule({d: [2 * n for n in litres[d]] for d in litres})
        values["tank"] = {
            "setpoint_c": TANK_SETPOINT_C,
            "hysteresis_k": 5,
            "approach_k": 5,
            "heater_w": sizing.tank_heat_w(house),
            "j_k": _TANK_J_L_K * house.tank_l,
            "loss_w_k": _LOSS_OF_300_L_W_K * (house.tank_l / 300) ** (2 / 3),
        }
    if house.pv_kw:
        values["chores_w"] = _compact_schedule(_by_day(habits.chores_w, house, dates))
    return values


def _by_day(
    of_day: Callable[[str, int, date], T], house: ShippedHouse, dates: Sequence[date]
) -> dict[tuple[int, int], T]:
    """By month and day, as in a schedule. Look-ahead days must not displace the season's."""
    return {(d.month, d.day): of_day(house.presence, house.seed, d) for d in reversed(dates)}


def _sides(corners: list[Point], low_m: float, glazing: float) -> list[dict[str, str]]:
    sides = []
    edges = itertools.pairwise([*corners, corners[0]])
    for (name, share), (left, right) in zip(GLAZING_SHARE.items(), edges, strict=True):
        width = glazing * share * STOREY_HEIGHT_M / (LINTEL_M - SILL_M)
        wall = _rectangle(left, right, 1, low_m, low_m + STOREY_HEIGHT_M)
        window = _rectangle(left, right, width, low_m + SILL_M, low_m + LINTEL_M)
        sides.append({"name": name, "wall": wall, "window": window})
    return sides


def _rectangle(left: Point, right: Point, width: float, low_m: float, high_m: float) -> str:
    """An upright rectangle over the middle `width` of an edge, as seen from outside."""
    a, b = (
        [start + along * (end - start) for start, end in zip(left, right, strict=True)]
        for along in ((1 - width) / 2, (1 + width) / 2)
    )
    return _vertices([(*a, high_m), (*a, low_m), (*b, low_m), (*b, high_m)])


def _vertices(points: Iterable[Sequence[float]]) -> str:
    return ",  ".join(", ".join(f"{value:.4f}" for value in point) for point in points)


def _compact_schedule(
    days: dict[tuple[int, int], list[float]],
) -> list[tuple[str, list[tuple[str, float]]]]:
    """Each date with the times until which its values hold. The last serves to the year's end."""
    schedule = []
    for (month, day), values in sorted(days.items()):
        periods = [
            (f"{end // 2:02}:{end % 2 * 30:02}", value)
            for end, value in enumerate(values, 1)
            if values[end : end + 1] != [value]
        ]
        schedule.append((f"{month}/{day}", periods))
    return [*schedule[:-1], ("12/31", schedule[-1][1])]
