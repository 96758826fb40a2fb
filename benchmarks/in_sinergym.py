"""A season of `environment.py`'s house in Sinergym. Prints the processor's seconds.

It runs in a Python that has Sinergym and need not have gotl. The arguments are the model, the
FMU's wiring, and the folder of `pyenergyplus`. It reads the variables that gotl reads, and drives
the same valve. Sinergym takes a step for each zone step, so an action is held for two.
"""

import json
import os
import sys
import time
from datetime import date
from pathlib import Path

import eppy
import gymnasium
import numpy as np

MODEL, WIRING = Path(sys.argv[1]), Path(sys.argv[2])
WEATHER, ROOM = MODEL.with_name("weather.epw"), "living: Zone Air Temperature"


def write_what_sinergym_needs() -> Path:
    """An IDD, design days that are never run, and a weekday. Returns the model with that."""
    idd = max(Path(eppy.__file__).parent.glob("resources/iddfiles/Energy+V9*.idd"))
    MODEL.with_name("Energy+.idd").write_bytes(idd.read_bytes())
    site = WEATHER.read_text().partition("\n")[0].split(",")[6:10]
    days = ("Ann Htg 99.6% Condns DB", "Ann Clg .4% Condns DB=>MWB")
    WEATHER.with_suffix(".ddy").write_text(
        f"Site:Location, site, {', '.join(site)};\n"
        + "".join(
            f"SizingPeriod:DesignDay, {day}, 1, 21, WinterDesignDay, 0, 0, DefaultMultipliers, , "
            "Wetbulb, 0, , , , , 100000, 3, 0, No, No, No, ASHRAEClearSky, , , , , 0;\n"
            for day in days
        )
    )
    model = json.loads(MODEL.read_bytes())
    (period,) = model["RunPeriod"].values()
    first = date(period["begin_year"], period["begin_month"], period["begin_day_of_month"])
    period["day_of_week_for_start_day"] = f"{first:%A}"
    path = MODEL.with_name("sinergym.epJSON")
    path.write_text(json.dumps(model))
    return path


def main() -> None:
    sys.path.append(sys.argv[3])
    os.environ["EPLUS_PATH"] = str(MODEL.parent)
    from sinergym.envs import EplusEnv

    lines = [line.split("\t") for line in WIRING.read_text().splitlines()]
    variables = {f"{c[1]}: {c[2]}": (c[2], c[1]) for c in lines if c[0] == "term"}
    valve = [c for c in lines if c[0] == "actuator" and "living floor heating" in c[7]]
    full_kg_s = next(float(c[4]) for c in lines if c[1:2] == ["living.flow_command_kg_s"])
    # The first actuator is the flow. The others lift the unit's own schedules.
    lifts = [float(c[4]) for c in valve[1:]]
    on, off = (np.array([flow, *lifts], np.float32) for flow in (full_kg_s, 0))
    env = EplusEnv(
        str(write_what_sinergym_needs()),
        str(WEATHER),
        gymnasium.spaces.Box(0, 100, on.shape, np.float32),
        time_variables=["month", "day_of_month", "hour"],
        variables=variables,
        actuators={c[7]: tuple(c[5:8]) for c in valve},
        reward_kwargs={
            "temperature_variables": [ROOM],
            "energy_variables": ["living floor heating: Zone Radiant HVAC Heating Rate"],
            "range_comfort_winter": (20, 22),
            "range_comfort_summer": (20, 22),
        },
    )
    room, began = env.observation_variables.index(ROOM), time.process_time()
    (observation, _), over, steps = env.reset(), False, 0
    while not over:
        if not steps % 2:
            action = on if observation.item(room) < 21 else off
        observation, _, _, over, _ = env.step(action)
        steps += 1
    seconds = time.process_time() - began
    env.close()
    if steps < env.timestep_per_episode - 1 or abs(observation[room] - 21) > 4:
        sys.exit(f"Sinergym stopped after {steps} steps, at {observation[room]} °C.")
    print(f"\n{seconds}")


if __name__ == "__main__":
    main()
