"""Heating control that works from the first day, by transfer from other houses.

The names in `__all__` are the public API. Every module below is internal.
"""

import importlib

from gotl.core.version import VERSION

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gotl.control.terms.base import Steps
    from gotl.control.terms.costs import Distance, Linear
    from gotl.control.types import Decision, Forecast, Measurement
    from gotl.core.errors import GotlError, InputError, RunError
    from gotl.gym import make_env
    from gotl.learning.predictors.weights import WeightRule
    from gotl.studies.check import check
    from gotl.studies.compare import compare
    from gotl.studies.exports import export_fmu, fit
    from gotl.studies.own_transfer import Source, make_predictor
    from gotl.studies.paper import reproduce
    from gotl.studies.predict import predict
    from gotl.studies.run import run
    from gotl.studies.sweep import sweep

__version__ = VERSION
__all__ = [
    "Decision",
    "Distance",
    "Forecast",
    "GotlError",
    "InputError",
    "Linear",
    "Measurement",
    "RunError",
    "Source",
    "Steps",
    "WeightRule",
    "check",
    "compare",
    "export_fmu",
    "fit",
    "make_env",
    "make_predictor",
    "predict",
    "reproduce",
    "run",
    "sweep",
]
# Each is imported on first use, so that `gotl --help` loads neither NumPy nor pandas.
_HOMES = {
    "control.terms.base": ("Steps",),
    "control.terms.costs": ("Distance", "Linear"),
    "control.types": ("Decision", "Forecast", "Measurement"),
    "core.errors": ("GotlError", "InputError", "RunError"),
    "gym": ("make_env",),
    "learning.predictors.weights": ("WeightRule",),
    "studies.check": ("check",),
    "studies.compare": ("compare",),
    "studies.exports": ("export_fmu", "fit"),
    "studies.own_transfer": ("Source", "make_predictor"),
    "studies.paper": ("reproduce",),
    "studies.predict": ("predict",),
    "studies.run": ("run",),
    "studies.sweep": ("sweep",),
}


def __getattr__(name: str) -> object:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"gotl.{module}"), name)
    raise AttributeError(f"module 'gotl' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
