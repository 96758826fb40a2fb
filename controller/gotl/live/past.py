"""Takes in steps that are over: the house learns from the new ones, and all count for energy."""

import dataclasses
from collections.abc import Callable, Sequence
from datetime import timedelta

from gotl.control.mpc import Mpc
from gotl.live import energy
from gotl.live.answers import StepEnergy
from gotl.live.records import Records
from gotl.live.steps import Question

LONG_GAP = timedelta(hours=48)  # taken where the true gap is unknown


def learn(mpc: Mpc, asked: Question, records: Records) -> StepEnergy | None:
    """Let `mpc` learn from a step that is later than its latest. Returns what the step used."""
    reached = energy.Reached.by(mpc)
    mpc.learn(asked.measurement, asked.forecasts)
    used = energy.used(dataclasses.replace(asked, advice=True), mpc, records, reached)
    return energy.step_energy(asked, used, mpc, reached)


def uncounted(
    passed: Sequence[Question], copy_of_mpc: Callable[[], Mpc], records: Records
) -> list[StepEnergy]:
    """What those steps used that the house has `passed`, and has not counted at their own price.

    A house cannot learn backwards, so a copy of its controller lives through them.
    """
    by_time = {asked.measurement.time: asked for asked in passed}
    stored = {time: records.energy_at(time) for time in by_time}
    if all(one and not one.assumed_price for one in stored.values()):
        return []
    mpc = copy_of_mpc()
    mpc.time = min(by_time) - LONG_GAP
    found = []
    for time in sorted(by_time):
        if time - mpc.time >= records.blueprint.step:  # offsets may put steps on different grids
            new, old = learn(mpc, by_time[time], records), stored[time]
            if new and (not old or (old.assumed_price and not new.assumed_price)):
                found.append(new)
    return found
