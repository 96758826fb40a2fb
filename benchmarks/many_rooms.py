"""How long the service takes for a step of a house with the most zones, and day-ahead plans."""

import contextlib
import json
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from measure import row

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


def step_seconds(mpc: dict[str, Any], zones: int) -> list[float]:
    """The processor's time for each step that makes a plan, on two rates."""
    rooms = {f"room{i}": SlabHouse(size=0.7 + 0.02 * i, seed=i) for i in range(zones)}
    inputs = ["outdoor_c", "solar_w", "presence"]
    setup = {
        "settings": {"predictor": "bayes", "mpc": {"horizon": 48, "kappa": 10} | mpc},
        "zones": [{"name": name, "inputs": inputs, "full_flow_kg_s": 0.08} for name in rooms],
    }
    seconds = []
    with tempfile.TemporaryDirectory() as folder, contextlib.closing(Store(Path(folder))) as store:
        houses = Houses(store, 1)
        houses.put("home", HouseSetup.model_validate(setup))
        for step in range(STEPS):
            price = [0.36 if 12 <= (step + k) % 48 < 44 else 0.18 for k in range(49)]
            asked = {
                name: {
                    "measured": {k: v for k, v in room.measured().items() if k != "hall_c"},
                    "forecast": room.forecast(49) | {"price": price},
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


def main() -> None:
    for name, mpc in PLANS.items():
        for zones in (8, limits.ZONES):
            row(f"A step of {zones} zones, {name}, s", step_seconds(mpc, zones))


if __name__ == "__main__":
    main()
