"""Source models as the service keeps them: text, addressed by content.

A house keeps the model that it was set up with, even when a later gotl ships another fleet.
"""

import functools
import hashlib

from pydantic_core import to_json

from gotl.core.errors import InputError
from gotl.learning.model_format import ModelData, from_data, to_data
from gotl.learning.source import SourceModel
from gotl.service import limits
from gotl.service.refusals import Refusal


def digest(text: bytes) -> str:
    return hashlib.sha256(text).hexdigest()[:32]


def text_of(source: ModelData, field: str) -> bytes:
    """Absent keys are left out, so that the digest stays when the format gains optional ones."""
    if len(source.houses) > limits.SOURCE_HOUSES:
        raise Refusal(422, f"{field}.houses", f"it may have at most {limits.SOURCE_HOUSES}.")
    try:
        from_data(source, "model")
    except InputError as error:
        raise Refusal(422, f"{field}.{error.key}", error.message) from None
    return to_json(source, exclude_none=True)


@functools.cache
def fleet_text(step_minutes: int) -> bytes:
    from gotl.learning.fleet import fleet_model

    return text_of(ModelData.model_validate(to_data(fleet_model(step_minutes))), "source")


@functools.lru_cache(maxsize=4)
def model_of(text: bytes) -> SourceModel:
    return from_data(ModelData.model_validate_json(text), "source")
