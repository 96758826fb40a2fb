"""One house's controller: built from a blueprint, saved, and retuned."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pydantic_core import to_json

from gotl.config.controller import FROM_NOTHING, ControllerSettings
from gotl.control.mpc import Mpc
from gotl.core.errors import InputError
from gotl.learning.transfer.model_format import ModelData
from gotl.learning.transfer.source import SourceModel
from gotl.live import limits, sources
from gotl.live.answers import Blueprint, ExportedZone
from gotl.live.bodies import HouseOptions, HouseSetup
from gotl.live.errors import OtherZones, keys_under

Texts = Mapping[str, bytes]  # source models by digest
_KAPPA = {"kappa", "kappa_per_price"}


@dataclass(frozen=True)
class House:
    """A controller, and the blueprint that it was built from."""

    blueprint: Blueprint
    mpc: Mpc

    @classmethod
    def built(cls, blueprint: Blueprint, texts: Texts) -> "House":
        """A house that has learned nothing yet, with the source models in `texts`.

        Raises `InputError` if the settings, zones and sources do not fit each other.
        """
        zones = [zone.zone() for zone in blueprint.zones]
        try:
            return cls(blueprint, Mpc(zones, blueprint.settings, _models(blueprint, texts)))
        except (ValueError, ArithmeticError) as error:  # sums that no season could have given
            raise InputError(
                f"no model can be fitted to this source: {error}.", key="source"
            ) from None
        except InputError as error:
            if error.key.split(".")[0] in ControllerSettings.model_fields:
                raise InputError(error.message, key=f"settings.{error.key}") from None
            raise InputError(error, key="source") from None

    @classmethod
    def admitted(cls, blueprint: Blueprint, texts: Texts) -> "House":
        """Like `built`, for a new house. It also raises `InputError` beyond the `limits`."""
        limits.check_settings(blueprint.settings, len(blueprint.zones))
        if sum(text.count(b",") for text in texts.values()) > limits.SOURCE_NUMBERS:
            raise InputError(
                f"the source models together may have at most {limits.SOURCE_NUMBERS} numbers.",
                key="source",
            )
        house = cls.built(blueprint, texts)
        most = limits.state_numbers(len(blueprint.zones))
        if (numbers := house.state().count(b",")) > most:
            raise InputError(
                f"the zones' models need {numbers} numbers of state, but this house may have at "
                f"most {most}. Use fewer zones, inputs or lags.",
                key="zones",
            )
        try:
            house.mpc.restore(house.mpc.state())
        except InputError:
            raise InputError(
                "the model fitted to this source is not finite.", key="source"
            ) from None
        return house

    def state(self) -> bytes:
        """All that the controller has learned, as JSON."""
        return to_json(self.mpc.state())

    def retuned(self, blueprint: Blueprint, texts: Texts) -> "House":
        """This house with another `blueprint`. Raises `InputError` for what cannot change."""
        limits.check_settings(blueprint.settings, len(blueprint.zones))
        zones = [zone.zone() for zone in blueprint.zones]
        if blueprint.zones != self.blueprint.zones:
            House.admitted(blueprint, texts)
        with keys_under("settings"):
            mpc = self.mpc.retuned(blueprint.settings, _models(blueprint, texts), zones)
        return House(blueprint, mpc)

    def zone_views(self) -> list[dict[str, Any]]:
        """An `answers.ZoneView` of each zone, as plain data."""
        return [
            zone.model_dump(exclude={"source"}) | {"model": self._model_view(zone.name)}
            for zone in self.blueprint.zones
        ]

    def _model_view(self, zone: str) -> dict[str, Any] | None:
        if (model := self.mpc.final_models().get(zone)) is None:
            return None
        inputs = [vars(signal) for signal in model.inputs]
        return {"inputs": inputs, "lags": model.lags, "coefficients": model.coefficients.tolist()}


def blueprint_of(setup: HouseSetup) -> tuple[Blueprint, Texts]:
    """The blueprint and source models of `setup`. Raises `InputError` for an unusable source."""
    zones, texts = [], {}
    for i, zone in enumerate(setup.zones):
        source, key = zone.source or setup.source, None
        if source and setup.settings.predictor not in FROM_NOTHING:
            if isinstance(source, ModelData):
                text = sources.text_of(source, f"zones.{i}.source" if zone.source else "source")
            else:
                text = sources.fleet_text(setup.settings.step_minutes)
            texts[key := sources.digest(text)] = text
        zones.append(ExportedZone(**zone.model_dump(exclude={"source"}), source=key))
    options = {name: getattr(setup, name) for name in HouseOptions.model_fields}
    return Blueprint(settings=setup.settings, zones=zones, **options), texts


def successor(old: Blueprint, new: Blueprint, texts: Texts) -> Blueprint:
    """The blueprint of a house that was built from `old`, and is now set up as `new`.

    `texts` has the source models of both. A zone keeps its fleet when gotl ships another, and the
    house keeps its κ if `new` says nothing of that. Raises `OtherZones` if no zone stays, or if
    one that stays has another source.
    """
    before, names = {zone.name: zone.source for zone in old.zones}, {z.name for z in new.zones}
    if names.isdisjoint(before):
        raise OtherZones(
            "a house with this id already exists, and has none of these zones.", key="id"
        )
    zones = []
    for zone in new.zones:
        source = before.get(zone.name, zone.source)
        both = (source, zone.source)
        if source != zone.source and not all(key and sources.is_fleet(texts[key]) for key in both):
            raise OtherZones(
                f"the house already exists, and its zone {zone.name!r} has a different source.",
                key="id",
            )
        zones.append(zone.model_copy(update={"source": source}))
    if not new.settings.mpc.model_fields_set & _KAPPA:
        mpc = new.settings.mpc.model_copy(update=old.settings.mpc.model_dump(include=_KAPPA))
        new = new.model_copy(update={"settings": new.settings.model_copy(update={"mpc": mpc})})
    former = [name for name in (*old.former_zones, *before) if name not in names]
    return new.model_copy(update={"zones": zones, "former_zones": former[-limits.FORMER_ZONES :]})


def _models(blueprint: Blueprint, texts: Texts) -> dict[str, SourceModel]:
    return {z.name: sources.model_of(texts[z.source]) for z in blueprint.zones if z.source}
