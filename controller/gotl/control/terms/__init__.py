"""The terms of the objective."""

from collections.abc import Sequence

from gotl.config.controller import ControllerSettings
from gotl.control.terms.base import Term
from gotl.control.terms.carbon import Carbon
from gotl.control.terms.comfort import Comfort
from gotl.control.terms.energy import Energy
from gotl.control.terms.hot_water import HotWaterComfort
from gotl.control.terms.peak import Peak


def terms_of(settings: ControllerSettings, own: Sequence[Term] = ()) -> list[Term]:
    """The terms that the settings call for, and then the user's `own`."""
    terms = [Comfort(), Energy()]
    if settings.prices and settings.prices.peak_per_kw:
        terms.append(Peak(settings.prices.peak_per_kw, settings.step_minutes))
    if settings.tank:
        terms.append(HotWaterComfort(settings.tank.comfort_c))
    if settings.carbon:
        terms.append(Carbon(settings.carbon.price_per_kg))
    return [*terms, *own]
