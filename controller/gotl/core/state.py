"""Saves and restores what a controller has learned, as plain data that JSON holds exactly.

A class's `STATE` maps each key of the saved format to the attribute that holds it, or to
`part.attribute`. Attributes may be renamed and moved, and keys may not. A saved state is checked
against a freshly built object of the same settings: the same keys, types and shapes, and only
finite numbers.
"""

import math
from collections.abc import Mapping
from operator import attrgetter
from typing import Any, ClassVar

import numpy as np

from gotl.core.errors import InputError

_LARGEST = 1e30  # far above any real value, and its square is still finite
_PLAIN = {bool, int, float, str}


class Stateful:
    STATE: ClassVar[Mapping[str, str]] = {}

    def restored(self) -> None:
        """Rebuild what follows from the state. Raise `ValueError` if it is not consistent."""


def dump(value: Any) -> Any:
    if isinstance(value, Stateful):
        return {key: dump(attrgetter(name)(value)) for key, name in value.STATE.items()}
    if isinstance(value, dict):
        return {name: dump(item) for name, item in value.items()}
    if isinstance(value, list):
        return [item if type(item) in _PLAIN else dump(item) for item in value]
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, bool | int | float | str):
        return value
    raise InputError(f"The state of a {type(value).__name__} cannot be saved.")


def load(template: Any, saved: Any, place: str = "state") -> Any:
    """`saved` in the form of `template`. A `Stateful` template is changed in place."""
    if isinstance(template, Stateful):
        fresh = {key: attrgetter(name)(template) for key, name in template.STATE.items()}
        for key, value in load(fresh, saved, place).items():
            part, _, name = template.STATE[key].rpartition(".")
            setattr(getattr(template, part) if part else template, name, value)
        try:
            template.restored()
        except ValueError as error:
            raise InputError(error, key=place) from None
        return template
    if isinstance(template, dict):
        if not isinstance(saved, dict) or saved.keys() != template.keys():
            raise InputError(
                f"this part of the state must have exactly the keys {list(template)}.", key=place
            )
        return {name: load(item, saved[name], f"{place}.{name}") for name, item in template.items()}
    if isinstance(template, list):
        if not isinstance(saved, list) or len(saved) != len(template):
            raise InputError(
                f"this part of the state must be a list of {len(template)} values.", key=place
            )
        return [load(item, saved[i], f"{place}.{i}") for i, item in enumerate(template)]
    if isinstance(template, np.ndarray):
        return load_array(saved, template.shape, place)
    return _load_scalar(template, saved, place)


def load_array(saved: Any, shape: tuple[int, ...], place: str) -> Any:
    try:
        array = np.array(saved, dtype=np.float64)
        if array.shape == shape and (np.abs(array) < _LARGEST).all():
            return array
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(
        f"this array must hold finite numbers, and have the shape {list(shape)}.", key=place
    )


def _load_scalar(template: Any, saved: Any, place: str) -> Any:
    if isinstance(template, float):
        if type(saved) in (int, float) and abs(saved) < _LARGEST and math.isfinite(saved):
            return float(saved)
    elif type(saved) is type(template) and (isinstance(saved, str) or 0 <= saved < 2**62):
        return saved
    raise InputError(
        f"this value has the wrong type or is out of range. A valid one is {template!r}.", key=place
    )
