"""The predictors by name."""

from gotl.config.controller import LearningSettings
from gotl.core.errors import InputError
from gotl.core.signals import Zone
from gotl.learning.linear import LinearModel
from gotl.learning.predictors import Predictor
from gotl.learning.predictors.paper import Ensemble, Gotl, Recursive, Static
from gotl.learning.predictors.rc import Rc
from gotl.learning.transfer.source import SourceModel, transfer

PERSISTENCE = "persistence"  # the temperature stays as it is. No plan can be made with it.


def make_predictor(
    name: str,
    zone: Zone,
    source: SourceModel | None,
    settings: LearningSettings,
    step_h: float = 0.5,
) -> Predictor:
    """For `oracle`, `source` must come from a season of the target itself."""
    if name == PERSISTENCE:
        return Static(LinearModel.persistence(zone.inputs, 1))
    if name == "target":
        return Recursive(LinearModel.persistence(zone.inputs, settings.lags), settings)
    if name == "rc":
        return Rc(zone.inputs, settings, step_h)
    if source is None:
        raise InputError(
            f"{name!r} needs a source. Only 'target' and 'rc' work without one.", key="predictor"
        )
    if name == "bayes":
        from gotl.learning.bayes.predictor import (
            Bayes,  # only it needs SciPy, which is slow to import
        )

        return Bayes(source, zone.inputs, settings)
    model = transfer(source, zone.inputs, settings.lags).model
    match name:
        case "source" | "oracle":
            return Static(model)
        case "warm":
            return Recursive(model, settings)
        case "ensemble":
            return Ensemble(model, settings, settings.ensemble_alpha)
        case "gotl":
            return Gotl(model, settings)
    raise InputError(f"{name!r} is not built in.", key="predictor")
