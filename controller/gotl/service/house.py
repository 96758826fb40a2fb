"""One house's controller: built from a blueprint, saved, and retuned."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pydantic_core import to_json

from gotl.config.controller import ControllerSettings
from gotl.control.mpc import Mpc
from gotl.core.errors import InputError
from gotl.learning.model_format import ModelData
from gotl.learning.source import SourceModel
from gotl.service import limits, sources
from gotl.service.answers import Blueprint, ExportedZone
from gotl.service.bodies import HouseSetup
from gotl.service.refusals import Refusal, blaming

Texts = Mapping[str, bytes]  # source models by digest


@dataclass(frozen=True)
class House:
    blueprint: Blueprint
    mpc: Mpc

    @classmethod
    def built(cls, blueprint: Blueprint, texts: Texts) -> "House":
        zones = [zone.zone() for zone in blueprint.zones]
        try:
            return cls(blueprint, Mpc(zones, blueprint.settings, _models(blueprint, texts)))
        except (ValueError, ArithmeticError) as error:  # sums that no season could have given
            raise Refusal(422, "source", f"no model can be fitted to it: {error}.") from None
        except InputError as error:
            if error.key.split(".")[0] in ControllerSettings.model_fields:
                raise Refusal(422, f"settings.{error.key}", error.message) from None
            raise Refusal(422, "source", str(error)) from None

    @classmethod
    def admitted(cls, blueprint: Blueprint, texts: Texts) -> "House":
        """Like `built`, for a house that is new to this service and must keep to its limits."""
        _check_settings(blueprint)
        if sum(text.count(b",") for text in texts.values()) > limits.SOURCE_NUMBERS:
            raise Refusal(422, "source", f"it may have at most {limits.SOURCE_NUMBERS} numbers.")
        house = cls.built(blueprint, texts)
        if (numbers := house.state().count(b",")) > limits.STATE_NUMBERS:
            raise Refusal(
                422,
                "zones",
                f"their models have {numbers} numbers, and a house may have "
                f"{limits.STATE_NUMBERS}. Use fewer zones, inputs or lags.",
            )
        try:
            house.mpc.restore(house.mpc.state())
        except InputError:
            raise Refusal(422, "source", "the model fitted to it is not finite.") from None
        return house

    def state(self) -> bytes:
        return to_json(self.mpc.state())

    def retuned(self, blueprint: Blueprint, texts: Texts) -> "House":
        _check_settings(blueprint)
        with blaming("settings"):
            return House(blueprint, self.mpc.retuned(blueprint.settings, _models(blueprint, texts)))

    def zone_views(self) -> list[dict[str, Any]]:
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
    zones, texts = [], {}
    for i, zone in enumerate(setup.zones):
        source, key = zone.source or setup.source, None
        # `target` starts from nothing, as it does in a simulation.
        if source and setup.settings.predictor != "target":
            if isinstance(source, ModelData):
                text = sources.text_of(source, f"zones.{i}.source" if zone.source else "source")
            else:
                text = sources.fleet_text(setup.settings.step_minutes)
            texts[key := sources.digest(text)] = text
        zones.append(
            ExportedZone.model_validate(zone.model_dump(exclude={"source"}) | {"source": key})
        )
    return Blueprint(settings=setup.settings, zones=zones), texts


def _models(blueprint: Blueprint, texts: Texts) -> dict[str, SourceModel]:
    return {z.name: sources.model_of(texts[z.source]) for z in blueprint.zones if z.source}


def _check_settings(blueprint: Blueprint) -> None:
    with blaming("settings"):
        limits.check_settings(blueprint.settings, len(blueprint.zones))
