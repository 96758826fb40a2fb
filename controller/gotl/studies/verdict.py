"""A run's verdict: how it did against its baseline, and how that was set.

`ours` is the run's summary, and `theirs` the baseline's figures in it.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

from gotl.config.run import RunConfig
from gotl.core.wording import WARNING
from gotl.reports.blocks import number, percent
from gotl.reports.run import baseline_column, controller_name
from gotl.simulation import warmth
from gotl.simulation.baselines import BUILT_IN

Figures = Mapping[str, Any]
_SAME_COST = 0.0005  # as a share; a smaller difference prints as 0.0%
_LARGE_STORE = 0.01  # of the baseline's heat
_STORE_PER_CHANGE = 0.25  # and of the change in cost, both as shares
# A further measure of comfort counts as worse if it rises by this much a day, and by this share.
_NOTICED_A_DAY, _NOTICED_SHARE = 0.1, 0.05
_TRADE_OFF = "A trade-off"
_HEADLINES = {  # by the signs of the changes in cost and in discomfort
    (-1, -1): "Better in both cost and comfort",
    (-1, 0): "Better in cost and equal in comfort",
    (-1, 1): _TRADE_OFF,
    (0, -1): "Equal in cost and better in comfort",
    (0, 0): "Equal in both cost and comfort",
    (0, 1): "Equal in cost and worse in comfort",
    (1, -1): _TRADE_OFF,
    (1, 0): "Worse in cost and equal in comfort",
    (1, 1): "Worse in both cost and comfort",
}
_ALL_BORROWED = {-1: "Better in comfort", 0: "Equal in comfort"}
_HOW = {
    "best": "at its best level for the same objective",
    "given": "as you set it",
    "untuned": "untuned, which may flatter the run",
}


class Measure(NamedTuple):
    """A figure of both runs, of which less is better. A discomfort's name has `{}` for ours."""

    name: str
    ours: float
    theirs: float
    digits: int = 1

    @property
    def share(self) -> float:
        """The change, as a share of the baseline's figure, or of ours if that is 0."""
        return (self.ours - self.theirs) / (abs(self.theirs) or abs(self.ours) or 1.0)

    @property
    def sign(self) -> int:
        """1 if ours is worse as it is printed, −1 if it is better, and else 0."""
        ours, theirs = round(self.ours, self.digits), round(self.theirs, self.digits)
        return (ours > theirs) - (ours < theirs)

    def __str__(self) -> str:
        ours, theirs = number(self.ours, self.digits), number(self.theirs, self.digits)
        return f"{self.name.format(ours)} against {theirs}"


class Circumstances(NamedTuple):
    """What the verdict must know of the season, besides its figures."""

    setpoint_c: float | None = None  # of the controlled rooms, if they always have the same one
    is_idle: bool = False  # neither the run nor its baseline needed heat in them
    has_tariff: bool = False  # the price varies


def verdict(config: RunConfig, ours: Figures, season: Circumstances) -> str:
    """The outcome, what qualifies it, and the baseline, each in a sentence."""
    is_warm = warmth.TOO_WARM in ours["notes"]
    too_warm = "comfort error comes from rooms that were too warm, and gotl does not cool"
    if season.is_idle and "hot_water_heat_kwh" not in ours:
        where = " in the controlled zones" * (len(ours["zones"]) > 1)
        outcome = f"No heat was needed{where}, so there is nothing to compare"
        remarks = [f"The {too_warm}"] * is_warm
    else:
        outcome = _outcome(config, ours)
        remarks = ["The rooms needed no heat"] * season.is_idle
        remarks += [f"Most of the {too_warm}"] * is_warm
    return ". ".join([outcome, *remarks, _baseline(config, ours, season)]) + "."


def store_notes(config: RunConfig, ours: Figures) -> list[str]:
    """A warning if the heat that the run has stored or borrowed distorts the comparison."""
    if not (stored_kwh := _large_store_kwh(ours)):
        return []
    advice = "Run more days, or leave out the first ones with `season.burn_in_days`."
    if config.season.burn_in_days:
        advice = "Run more days."
    return [
        f"{WARNING}compared with the baseline, the run {_store(stored_kwh)}, and so seems "
        f"{'dearer' if stored_kwh > 0 else 'cheaper'} than it is. {advice}"
    ]


def _store(stored_kwh: float) -> str:
    did, where = ("left", "in") if stored_kwh > 0 else ("borrowed", "from")
    return f"{did} about {number(abs(stored_kwh))} kWh of heat {where} the building"


def _outcome(config: RunConfig, ours: Figures) -> str:
    cost, discomforts = _cost(ours), _discomforts(config, ours)
    if not (cost and discomforts):
        lacking = (
            "Nobody was at home" if cost else "The house reports neither its heat nor its cost"
        )
        return f"{lacking}, so comfort cannot be set against cost"
    (comfort, *further), days = discomforts, ours["steps"] * config.step_h / 24
    cost_sign = (cost.share > _SAME_COST) - (cost.share < -_SAME_COST)
    headline, is_saving = _HEADLINES[cost_sign, comfort.sign], cost_sign < 0 and comfort.sign <= 0
    figures, doubt = f"with {comfort}", ""
    worse = next((one for one in further if _is_noticed(one, days)), None)
    if worse and comfort.sign <= 0:
        headline = _TRADE_OFF if comfort.sign else _HEADLINES[cost_sign, 1]
        figures, is_saving = f"{figures}, but with {worse}", False
    if stored_kwh := _large_store_kwh(ours):
        figures += f". It {_store(stored_kwh)}"
    if is_saving and stored_kwh < 0:
        doubt, is_saving = ", but in too short a run to trust", False
        if stored_kwh / _summed(ours["thermostat"])["heat_kwh"] <= cost.share:  # all of the gain
            headline, doubt = _ALL_BORROWED[comfort.sign], ", but too short a run to tell the cost"
    change = _change(cost, cost_sign, is_saving)
    return f"{headline} {_scope(ours)}{doubt}: the {controller_name(config)} {change}, {figures}"


def _scope(ours: Figures) -> str:
    if _kpis(ours):
        return "by BOPTEST's own KPIs"
    is_whole = ours["house_comfort_mse_k2"] is not None
    return "for the whole house" if is_whole else "for the zones that the house reports"


def _change(cost: Measure, sign: int, is_saving: bool) -> str:
    share, is_money = percent(abs(cost.share), 1), cost.name == "cost"
    if is_saving:
        return f"saves {share} of the {cost.name}"
    if not sign:
        return "costs the same" if is_money else f"takes the same {cost.name}"
    if not cost.theirs:
        return "costs money" if is_money else f"takes {cost.name}, and the baseline none"
    change = f"{share} {'more' if sign > 0 else 'less'}"
    return f"costs {change}" if is_money else f"takes {change} {cost.name}"


def _kpis(ours: Figures) -> list[Measure]:
    """BOPTEST's cost and discomfort, if it has given both."""
    own, theirs = ours.get("boptest", {}), ours["thermostat"].get("boptest", {})
    found = [
        _known("cost", own, theirs, "cost_tot"),
        _known("a thermal discomfort of {} K·h", own, theirs, "tdis_tot", 2),
    ]
    return [one for one in found if one] if all(found) else []


def _known(name: str, ours: Figures, theirs: Figures, key: str, digits: int = 1) -> Measure | None:
    values = ours.get(key), theirs.get(key)
    return None if None in values else Measure(name, ours[key], theirs[key], digits)


def _cost(ours: Figures) -> Measure | None:
    """Money, else bought energy, else heat: of the whole house, where that is known."""
    if kpis := _kpis(ours):
        return kpis[0]
    bought = "bought energy" if set(ours.get("fuels", ())) - {"electricity"} else "electricity"
    names = {"cost": "cost", "bought_kwh": bought, "heat_kwh": "heat"}
    theirs = ours["thermostat"]
    of_house = (_known(name, ours, theirs, f"house_{key}") for key, name in names.items())
    of_zones = (_known(name, _summed(ours), _summed(theirs), key) for key, name in names.items())
    return next(filter(None, (*of_house, *of_zones)), None)


def _summed(figures: Figures) -> dict[str, float]:
    """The figures that every zone has, added up. Only those that are totals mean anything."""
    zones = list(figures["zones"].values())
    known = (key for key in zones[0] if all(zone[key] is not None for zone in zones))
    return {key: sum(zone[key] for zone in zones) for key in known}


def _discomforts(config: RunConfig, ours: Figures) -> list[Measure]:
    """The measure that the controller aims at, and then those that must not be worse either."""
    if kpis := _kpis(ours):
        return kpis[1:]
    theirs = ours["thermostat"]
    key = "comfort_mse_k2" if ours["house_comfort_mse_k2"] is None else "house_comfort_mse_k2"
    if not (aim := _known("a comfort error of {} K²", ours, theirs, key, 3)):
        return []
    zones = _summed(ours), _summed(theirs)
    if config.mpc.track == "band":
        outside = (one["too_cold_kh"] + one["too_warm_kh"] for one in zones)
        aim = Measure("{} K·h outside the comfort band", next(outside), next(outside))
    cold = _known("{} K·h too cold in all rooms", *zones, "too_cold_kh")
    water = _known("{} h of cold tap water", ours, theirs, "hot_water_too_cold_h")
    return [one for one in (aim, cold, water) if one]


def _is_noticed(measure: Measure, days: float) -> bool:
    more = measure.ours - measure.theirs
    return more > max(_NOTICED_A_DAY * days, _NOTICED_SHARE * measure.theirs)


def _large_store_kwh(ours: Figures) -> float:
    """The stored heat, or 0 if it is small beside the season's heat or the change in cost."""
    theirs, stored_kwh, cost = ours["thermostat"], ours["stored_heat_kwh"], _cost(ours)
    if stored_kwh is None or not cost:
        return 0.0
    least = max(_LARGE_STORE, _STORE_PER_CHANGE * abs(cost.share))
    heat_kwh = _summed(theirs)["heat_kwh"]
    return stored_kwh if abs(stored_kwh) > max(least * heat_kwh, 1.0) else 0.0


def _baseline(config: RunConfig, ours: Figures, season: Circumstances) -> str:
    start = f"The baseline is the column “{baseline_column(config, ours)}”"
    name, how = ours["baseline"], ours["baseline_level"]["how"]
    if how == "own":
        owner = "BOPTEST's" if name == BUILT_IN else "the model's"
        return f"{start}: {owner} own controls, as they are"
    parts = _level(ours["baseline_level"]["settings"], season.setpoint_c)
    if season.has_tariff and not _has_timer(config, name):
        parts.append("no timer for the cheap hours")
    *first, last = parts
    listed = f"{', '.join(first)}, and {last}" if first else last
    return f"{start}, with {listed}" if season.is_idle else f"{start}, {_HOW[how]}: {listed}"


def _has_timer(config: RunConfig, baseline: str) -> bool:
    programme = {"pi": config.pi, "curve": config.curve}.get(baseline)
    return bool(programme and (programme.timer_k or config.curve.timer_supply_k))


def _level(settings: Mapping[str, float], wanted_c: float | None) -> list[str]:
    """The baseline's set point and its heating curve, in words."""
    values = {key.partition(".")[2]: value for key, value in settings.items()}
    offset_k, setpoint_c = values["offset_k"], values.get("setpoint_c", wanted_c)
    if setpoint_c is not None:
        parts = [f"a set point of {setpoint_c + offset_k:g} °C"]
    elif offset_k:
        side = "above" if offset_k > 0 else "below"
        parts = [f"set points {abs(offset_k):g} K {side} the wanted ones"]
    else:
        parts = ["the wanted set points"]
    if "cold_c" in values:
        cold_c, mild_c = values["cold_c"], values["mild_c"]
        parts.append(f"a supply of {cold_c:g} °C at −10 °C outdoors and {mild_c:g} °C at 10 °C")
    return parts
