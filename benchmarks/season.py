"""One season of exp3, against EnergyPlus running the same house alone."""

import contextlib
import importlib.util
import sys
import tempfile
from pathlib import Path
from typing import Any

from measure import in_turns, ratios, row, seconds

from gotl import plants
from gotl.building.export import export_plain, run_alone
from gotl.building.fmu import build_fmu
from gotl.config.loading import load_config
from gotl.config.run import RunConfig
from gotl.core.actuators import Commands
from gotl.plants.base import Simulator
from gotl.studies.closed_loop import ClosedLoop

ROUNDS = 9


def step_through(simulator: Simulator, runtime: str) -> None:
    """Every zone keeps its own thermostat, so the heating is that of EnergyPlus alone."""
    with contextlib.closing(simulator.start(runtime)) as plant:
        for _ in range(simulator.layout.season.steps):
            plant.step(Commands())


def variables_of(config: RunConfig) -> set[tuple[str, str]]:
    """The name and key of each EnergyPlus variable that the FMU reads."""
    folder = build_fmu(config.target, config.season, config.step_minutes).folder
    lines = (line.split("\t") for line in (folder / "resources/wiring.tsv").read_text().split("\n"))
    return {(cells[2], cells[1]) for cells in lines if cells[0] == "term"}


def with_callbacks(model: Path, weather: Path, variables: set[tuple[str, str]]) -> None:
    """The least that a Python wrapper does: read the outputs in each zone step. No threads."""
    from pyenergyplus.api import EnergyPlusAPI

    api = EnergyPlusAPI()
    state, exchange, handles, readings = api.state_manager.new_state(), api.exchange, [], []

    def read(state: Any) -> None:
        if not exchange.warmup_flag(state):
            if not handles:
                handles.extend(exchange.get_variable_handle(state, *one) for one in variables)
            readings.append([exchange.get_variable_value(state, handle) for handle in handles])

    for variable in variables:
        exchange.request_variable(state, *variable)
    api.runtime.set_console_output_status(state, False)
    api.runtime.callback_end_zone_timestep_after_zone_reporting(state, read)
    with tempfile.TemporaryDirectory() as out:
        status = api.runtime.run_energyplus(state, ["-d", out, "-w", str(weather), str(model)])
    api.state_manager.delete_state(state)
    if status or min(handles) < 0:
        sys.exit("EnergyPlus failed under its Python callbacks.")


def main() -> None:
    runtime = "pyfmi" if importlib.util.find_spec("pyfmi") else "fmpy"
    config = load_config("exp3", {"runtime": runtime})
    simulator = plants.prepare(config.target, config.season, config.step_minutes)
    gotl, bayes = ClosedLoop(config), ClosedLoop(load_config(config, {"predictor": "bayes"}))
    variables = variables_of(config)
    with tempfile.TemporaryDirectory() as folder:
        files = export_plain(config.target, Path(folder), config.season)
        rivals = {
            "alone": lambda: seconds(lambda: run_alone(*files)),
            "stepping": lambda: seconds(lambda: step_through(simulator, runtime)),
            "callbacks": lambda: seconds(lambda: with_callbacks(*files, variables)),
            "gotl": lambda: gotl.run().summary["loop_seconds"],
            "bayes": lambda: bayes.run().summary["loop_seconds"],
        }
        times = in_turns(rivals, ROUNDS)
    row("EnergyPlus alone, s", times["alone"])
    for what, above, below in (
        ("Season loop ÷ EnergyPlus alone", "gotl", "alone"),
        ("Stepping the FMU ÷ EnergyPlus alone", "stepping", "alone"),
        ("Stepping the FMU ÷ EnergyPlus's Python callbacks", "stepping", "callbacks"),
        ("Season loop with bayes ÷ with gotl", "bayes", "gotl"),
    ):
        row(f"{what} ({runtime})", ratios(times[above], times[below]))


if __name__ == "__main__":
    main()
