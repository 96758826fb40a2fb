"""Applies a partial change to a house's settings."""

from collections.abc import Collection, Mapping
from typing import Any

from gotl.config.base import Settings, brief, validate
from gotl.config.comfort import ComfortSettings, SetpointSettings
from gotl.config.controller import ControllerSettings
from gotl.core.errors import InputError, suggest
from gotl.live.bodies import Retune
from gotl.live.errors import keys_under


def changed_settings(
    before: ControllerSettings, change: Retune, zones: Collection[str]
) -> ControllerSettings:
    """The settings `before` with `change` applied, for a house with these `zones`.

    Raises `InputError` for a wrong value, an unknown zone, or a set point without effect.
    """
    with keys_under("settings"):
        after = validate(ControllerSettings, _merged(before, change.settings))
    comfort = change.settings.get("comfort") or {}
    check_zone_names(comfort.get("zones", ()), zones, before.comfort)
    if _sets_setpoint(comfort, before.comfort):
        _check_house_setpoint(after.comfort, zones, "settings.comfort.setpoint_c")
    for zone, own in comfort.get("zones", {}).items():
        if own and _sets_setpoint(own, before.comfort.zones.get(zone, SetpointSettings())):
            _check_no_schedule(
                after.comfort.zones[zone], f"settings.comfort.zones.{zone}.setpoint_c"
            )
    short: dict[str, Any] = {}
    if change.kappa is not None:
        short["mpc"] = {"kappa": change.kappa}
    if change.setpoint_c is not None:
        _check_house_setpoint(after.comfort, zones, "setpoint_c")
        short["comfort"] = {"setpoint_c": change.setpoint_c}
    return ControllerSettings.model_validate(_merged(after, short))


def check_zone_names(
    names: Collection[str], zones: Collection[str], stored: ComfortSettings
) -> None:
    """Raise `InputError` if one of `names`, the keys of `comfort.zones`, is not among `zones`.

    A name that is in the `stored` settings passes, so that it can be sent back or removed.
    """
    for name in names:
        if name not in zones and name not in stored.zones:
            message = f"the house has no zone {brief(name)}. {suggest(name, zones)}"
            raise InputError(message, key=f"settings.comfort.zones.{name}")


def _sets_setpoint(change: Mapping[str, Any], before: SetpointSettings) -> bool:
    """A client that sends whole sections repeats the set point beside the schedule."""
    if "setpoint_c" not in change:
        return False
    return "schedule" not in change or change["setpoint_c"] != before.setpoint_c


def _check_house_setpoint(comfort: ComfortSettings, zones: Collection[str], key: str) -> None:
    _check_no_schedule(comfort, key)
    if all(zone in comfort.zones for zone in zones):
        raise InputError(
            "this set point would have no effect, because every zone has its own set point. Change "
            "them in `settings.comfort.zones`.",
            key=key,
        )


def _check_no_schedule(setpoints: SetpointSettings, key: str) -> None:
    if setpoints.schedule:
        raise InputError(
            "this set point would have no effect, because a schedule overrides it. Change the "
            "`schedule` in `settings.comfort`, or remove it with {}.",
            key=key,
        )


def _merged(settings: Settings, change: Mapping[str, Any]) -> dict[str, Any]:
    """Sections merge key by key, and so do the zones' set points. Anything else is replaced."""
    merged = settings.model_dump()
    for key, value in change.items():
        current = dict(settings).get(key)
        if isinstance(value, dict) and isinstance(current, Settings):
            value = _merged(current, value)
        elif isinstance(value, dict) and isinstance(settings, ComfortSettings) and key == "zones":
            value = _merged_zones(settings.zones, value)
        merged[key] = value
    return merged


def _merged_zones(
    zones: Mapping[str, SetpointSettings], change: Mapping[str, Any]
) -> dict[str, Any]:
    merged: dict[str, Any] = dict(zones)
    for name, own in change.items():
        if own is None:
            merged.pop(name, None)
        elif name in zones and isinstance(own, dict):
            merged[name] = _merged(zones[name], own)
        else:
            merged[name] = own
    return merged
