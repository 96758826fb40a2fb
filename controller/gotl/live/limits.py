"""What one request may ask of the service. docs/reference/service.md states each of these."""

from gotl.config.controller import PREDICTORS, ControllerSettings, MpcSettings
from gotl.core.errors import InputError, suggest

BODY_BYTES = 512 * 1024
LARGE_BODY_BYTES = 12 * 2**20  # source models, or all forecasts of a large house
PAST_BODY_BYTES = 64 * 2**20
EXPORT_BYTES = 512 * 2**20
BODY_VALUES = 500_000  # each bad one costs pydantic far more than its few bytes
BODY_CONTAINERS = 500_000  # lists and objects, which cost the parser more than values do
PAST_STEP_VALUES = 7_500  # more for each past step
EXPORT_VALUES = 700_000  # of the sources, the state, the days and the energy
ANSWER_VALUES = 1_200  # more in an export, for each zone's answer in it
SOURCE_HOUSES = 200
SOURCE_NUMBERS = 200_000
ZONES = 32
FORMER_ZONES = 256
INPUTS = 16
FORECAST_STEPS = 336
STATE_NUMBERS = 110_000  # they are all written at every step
STATE_NUMBERS_PER_ZONE = 12_000  # where that is more
NODES = 1_200_000  # over all zones and rounds of one plan, where the default is not more
ENUMERATED_STEPS = 16
PAST_STEPS = 336  # in one request
KEPT_STEPS = 1_500
KEPT_ZONE_STEPS = 12_000
KEPT_STRETCHES = 2  # times as many steps are kept after the time has jumped
MOST_STEPS = KEPT_STRETCHES * KEPT_STEPS
KEPT_DAYS = 730  # of trials
KEPT_ENERGY_STEPS = 10_000
SNAP_MINUTES = 5
LATE_HOURS = 6


def state_numbers(zones: int) -> int:
    """How many numbers the state of a house with so many `zones` may have."""
    return max(STATE_NUMBERS, zones * STATE_NUMBERS_PER_ZONE)


def kept_steps(zones: int) -> int:
    """How many answers are kept of a house with so many `zones`."""
    return min(KEPT_STEPS, KEPT_ZONE_STEPS // zones)


def check_settings(settings: ControllerSettings, zones: int) -> None:
    """Raise `InputError` for settings that load code, or cost too much time in so many `zones`."""
    mpc = settings.mpc
    if settings.predictor not in PREDICTORS:
        raise InputError(
            f"the service loads no plugins. {suggest('', PREDICTORS)}", key="settings.predictor"
        )
    if mpc.solver == "milp":
        raise InputError("the service does not run 'milp'. Use 'auto'.", key="settings.mpc.solver")
    if mpc.solver == "enumerate" and mpc.horizon > ENUMERATED_STEPS:
        raise InputError(
            f"the service runs 'enumerate' only up to a horizon of {ENUMERATED_STEPS} steps. Use "
            "'auto'.",
            key="settings.mpc.solver",
        )
    share = NODES // (zones * mpc.rounds if zones > 1 else 1)
    most = max(share, MpcSettings().max_nodes)
    if mpc.max_nodes > most:
        raise InputError(
            f"found {mpc.max_nodes}, but for this house the service allows at most {most}.",
            key="settings.mpc.max_nodes",
        )
