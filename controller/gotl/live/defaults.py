"""The settings that a house gets where its set-up names none."""

from typing import Any

from gotl.config.base import validate
from gotl.config.controller import ControllerSettings
from gotl.live.bodies import HouseSetup
from gotl.live.errors import keys_under

_DAY_MINUTES = 24 * 60


def completed(setup: HouseSetup, predictor: str) -> HouseSetup:
    """The `setup` with this `predictor` and with what its devices need, unless it names others.

    Only the supply temperature can heat a room without a valve. It and a tank are planned for a
    heat pump, and over a day, which is the rhythm of prices, sun and showers.

    Raises `InputError` if a named setting does not go with these.
    """
    needed: dict[str, Any] = {"predictor": predictor}
    mpc: dict[str, Any] = {}
    if any(zone.drive == "none" for zone in setup.zones):
        mpc["supply"] = "planned"
    if mpc or setup.settings.tank:
        mpc["horizon"] = _DAY_MINUTES // setup.settings.step_minutes
        needed["heat_pump"] = {}
    named = setup.settings.model_dump(exclude_unset=True)
    with keys_under("settings"):
        settings = validate(
            ControllerSettings, needed | named | {"mpc": mpc | named.get("mpc", {})}
        )
    return setup.model_copy(update={"settings": settings})
