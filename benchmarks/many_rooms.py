"""How long the service takes for a step of a house with the most zones, and day-ahead plans."""

import contextlib
import functools
import json
import statistics
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from measure import in_turns, ratios, row

from gotl.core.signals import neighbour
from gotl.live import limits
from gotl.live.bodies import HouseSetup, Step
from gotl.live.houses import Houses
from gotl.live.store import Store

sys.path.append(str(Path(__file__).parents[1] / "tests"))  # toy rooms live with the tests
from service.slab_house import SlabHouse

STEPS = 10
PLANS: dict[str, dict[str, Any]] = {
    "on/off in a band": {"track": "band"},
    "in a band, with the supply": {
        "track": "band",
        "heating": "modulating",
        "supply": "planned",
    },
    "modulating to a set point": {"heating": "modulating"},
    "on/off to a set point": {},
}


def step_seconds(mpc: dict[str, Any], zones: int, has_neighbours: bool = False) -> list[float]:
    """The processor's time for each step that makes a plan, on two rates."""
    rooms = {f"room{i}": SlabHouse(size=0.7 + 0.02 * i, seed=i) for i in range(zones)}
    names, inputs = [*rooms], ["outdoor_c", "solar_w", "presence"]
    # In a row, in which each room has two neighbours.
    beside = {
        name: [one for one in names[max(i - 1, 0) : i + 2] if one != name and has_neighbours]
        for i, name in enumerate(names)
    }
    setup = {
        "settings": {"predictor": "bayes", "mpc": {"horizon": 48, "kappa": 10} | mpc},
        "zones": [
            {
                "name": name,
                "inputs": inputs + [vars(neighbour(one)) for one in beside[name]],
                "full_flow_kg_s": 0.08,
            }
            for name in rooms
        ],
    }
    seconds, rows = [], mpc.get("horizon", 48) + 1
    with tempfile.TemporaryDirectory() as folder, contextlib.closing(Store(Path(folder))) as store:
        houses = Houses(store, 1)
        houses.put("home", HouseSetup.model_validate(setup))
        for step in range(STEPS):
            price = [0.36 if 12 <= (step + k) % 48 < 44 else 0.18 for k in range(rows)]
            asked = {
                name: {
                    "measured": {k: v for k, v in room.measured().items() if k != "hall_c"}
                    | {f"{one}_c": rooms[one].measured()["room_c"] for one in beside[name]},
                    "forecast": room.forecast(rows) | {"price": price},
                }
                for name, room in rooms.items()
            }
            began = time.process_time()
            request = Step.model_validate({"time": rooms["room0"].time, "zones": asked})
            answer = houses.step("home", request)
            seconds.append(time.process_time() - began)
            for name, zone in json.loads(answer)["zones"].items():
                assert zone["plan"], zone["reason"]  # or else the time would be the guard's
                rooms[name].advance(zone["heating"])
    return seconds[::2]


def median_seconds(mpc: dict[str, Any], zones: int, has_neighbours: bool) -> float:
    return statistics.median(step_seconds(mpc, zones, has_neighbours))


def compare(name: str, mpc: dict[str, Any], has_neighbours: bool = False) -> None:
    sizes = {"few": 8, "most": limits.ZONES}
    rivals = {
        size: functools.partial(median_seconds, mpc, zones, has_neighbours)
        for size, zones in sizes.items()
    }
    times = in_turns(rivals, 3)
    row(f"A step of {limits.ZONES} zones, {name}, s", times["most"])
    row("  ÷ one of 8", ratios(times["most"], times["few"]))


def main() -> None:
    for name, mpc in PLANS.items():
        compare(name, mpc)
    with_supply = PLANS["in a band, with the supply"]
    compare("with the supply, over 96 steps", with_supply | {"horizon": 96})
    compare("with the supply and neighbours", with_supply, has_neighbours=True)


if __name__ == "__main__":
    main()
