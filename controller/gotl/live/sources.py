"""Source models as the store keeps them: text, addressed by content.

A house keeps the model that it was set up with, even when a later gotl ships another fleet.
"""

import functools
import hashlib

from gotl.core.errors import InputError
from gotl.learning.transfer.model_format import ModelData, from_data, to_data
from gotl.learning.transfer.source import SourceModel
from gotl.live import limits
from gotl.live.errors import keys_under


def digest(text: bytes) -> str:
    """The key under which a source model's `text` is stored."""
    return hashlib.sha256(text).hexdigest()[:32]


def text_of(source: ModelData, key: str) -> bytes:
    """The JSON to store for `source`. Raises `InputError`, under `key`, if it is not usable.

    Absent keys are left out, so that the digest stays when the format gains optional ones.
    """
    if len(source.houses) > limits.SOURCE_HOUSES:
        raise InputError(
            f"found {len(source.houses)} houses, but a source may have at most "
            f"{limits.SOURCE_HOUSES}.",
            key=f"{key}.houses",
        )
    with keys_under(key):
        from_data(source, "model")
    return source.model_dump_json(exclude_none=True).encode()


@functools.cache
def fleet_text(step_minutes: int) -> bytes:
    """The JSON of the shipped fleet, for steps of this length."""
    from gotl.learning.transfer.fleet import fleet_model

    return text_of(ModelData.model_validate(to_data(fleet_model(step_minutes))), "source")


def is_fleet(text: bytes) -> bool:
    """Whether a stored `text` is the fleet, of this gotl or of another."""
    from gotl.learning.transfer import fleet

    return all(map(fleet.is_fleet, model_of(text).houses))


@functools.lru_cache(maxsize=4)
def model_of(text: bytes) -> SourceModel:
    """The source model that a stored `text` describes."""
    return from_data(ModelData.model_validate_json(text), "source")
