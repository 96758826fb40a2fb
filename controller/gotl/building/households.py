"""Who is on which storey of the shipped house, half hour by half hour."""

import random
from dataclasses import dataclass
from datetime import date

# From each hour of the day on, the people on the ground, the living and the top storey.
Plan = dict[float, tuple[int, int, int]]
_OUT = (0, 0, 0)
_ODD_DAY = 0.15  # the chance that a day follows any of the household's plans, not its usual one


@dataclass(frozen=True)
class Household:
    people: int
    activity_w: float  # a person's heat while awake
    appliances_w: float  # lights and appliances for each person awake
    plans: dict[str, Plan]
    week: str  # the plans from Monday to Sunday


# fmt: off
HOUSEHOLDS = {
    "family": Household(4, 115, 60, {
        "school": {0: (0, 0, 4), 6.5: (0, 4, 0), 8: _OUT, 13.5: (2, 1, 0), 17.5: (0, 4, 0),
                   20.5: (0, 2, 2), 22.5: (0, 0, 4)},
        "outing": {0: (0, 0, 4), 8: (0, 4, 0), 10: _OUT, 16: (2, 2, 0), 18.5: (0, 4, 0),
                   21: (0, 2, 2), 23: (0, 0, 4)},
        "home": {0: (0, 0, 4), 8: (0, 4, 0), 10: (2, 2, 0), 14: _OUT, 16: (1, 3, 0),
                 20.5: (0, 2, 2), 22.5: (0, 0, 4)},
    }, "school school school school school outing home"),
    "couple": Household(2, 125, 90, {
        "work": {0: (0, 0, 2), 6: (0, 2, 0), 7.5: _OUT, 17.5: (1, 1, 0), 19: (0, 2, 0),
                 23: (0, 0, 2)},
        "late": {0: (0, 0, 2), 6: (0, 2, 0), 7.5: _OUT, 21.5: (0, 2, 0), 23: (0, 0, 2)},
        "free": {0: (0, 0, 2), 9: (0, 2, 0), 11: (2, 0, 0), 13: _OUT, 18: (0, 2, 0),
                 23: (0, 0, 2)},
    }, "work work late work late free free"),
    "retired": Household(2, 100, 70, {
        "home": {0: (0, 0, 2), 7: (0, 2, 0), 9.5: (1, 1, 0), 12: (0, 2, 0), 13.5: (0, 1, 1),
                 15: (1, 1, 0), 17: (0, 2, 0), 22: (0, 0, 2)},
        "errands": {0: (0, 0, 2), 7: (0, 2, 0), 9: _OUT, 12: (0, 2, 0), 15: (2, 0, 0),
                    17: (0, 2, 0), 22: (0, 0, 2)},
        "visit": {0: (0, 0, 2), 7.5: (0, 2, 0), 11: _OUT, 18: (0, 2, 0), 22: (0, 0, 2)},
    }, "home errands home home errands home visit"),
    "home-office": Household(1, 110, 140, {
        "desk": {0: (0, 0, 1), 7: (0, 1, 0), 8.5: (1, 0, 0), 12: (0, 1, 0), 13.5: (1, 0, 0),
                 17.5: (0, 1, 0), 23: (0, 0, 1)},
        "office": {0: (0, 0, 1), 6.5: (0, 1, 0), 8: _OUT, 19: (0, 1, 0), 23: (0, 0, 1)},
        "free": {0: (0, 0, 1), 9: (0, 1, 0), 12: _OUT, 17: (0, 1, 0), 23: (0, 0, 1)},
    }, "desk desk office desk desk free free"),
}
# fmt: on


def people_on(name: str, seed: int, day: date) -> list[tuple[int, int, int]]:
    """The people on each storey in each of a day's 48 half hours."""
    household = HOUSEHOLDS[name]
    # Each date has its own generator, so that a season's length changes nothing. Only `random()`
    # is the same in every version of Python.
    draw = random.Random(f"{name} {seed} {day}").random
    plan = household.plans[household.week.split()[day.weekday()]]
    if draw() < _ODD_DAY:
        plan = list(household.plans.values())[int(draw() * len(household.plans))]
    half_hours = [plan[0]] * 48
    for hour, people in list(plan.items())[1:]:
        start = round(2 * hour) + int(3 * draw()) - 1  # half an hour early, on time, or late
        half_hours[start:] = [people] * (48 - start)
    return half_hours
