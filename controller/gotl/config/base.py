"""What all settings share: strictness, paths, and messages that name the place."""

import typing
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, TypeVar

import pydantic
from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationInfo

from gotl.core.errors import InputError, suggest


class Settings(BaseModel):
    """Frozen, finite, and with unknown keys as errors."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @pydantic.model_validator(mode="before")
    @classmethod
    def _check_keys(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return {} if data is None else data  # a YAML section with nothing in it
        for key, value in data.items():
            if key not in cls.model_fields:
                raise KeyProblem(key, f"unknown key. {suggest(key, cls.model_fields)}")
            kind = cls.model_fields[key].annotation
            if isinstance(value, bool) and {kind, *typing.get_args(kind)} & {int, float}:
                raise KeyProblem(key, f"found {str(value).lower()}, but it takes a number.")
        return data


class KeyProblem(ValueError):
    """Raised by a model's validator to blame one of its keys."""

    def __init__(self, key: object, message: str) -> None:
        super().__init__(message)
        self.key = key


def refuse_newer(data: Any, ours: int) -> Any:
    """Return `data`, or raise `KeyProblem` if its `format_version` is above `ours`.

    Call it before other checks, whose complaints about a newer format's keys would mislead.
    """
    version = data.get("format_version") if isinstance(data, dict) else None
    if isinstance(version, int) and version > ours:
        raise KeyProblem("format_version", f"found {version}; this format needs a newer gotl.")
    return data


def folder_of(info: ValidationInfo) -> Path:
    """The folder that paths are relative to: that of the file being read."""
    return (info.context or {}).get("folder", Path.cwd())


def existing_file(value: object, info: ValidationInfo) -> Path:
    """The absolute path of the file that `value` names. Raises `ValueError` if there is none."""
    if not isinstance(value, str | Path):
        raise ValueError(f"found {brief(value)}, but it takes the path of a file.")
    try:
        path = (folder_of(info) / Path(value).expanduser()).resolve()
        if path.is_file():
            return path
        beside = [file.name for file in path.parent.glob(f"*{path.suffix}") if file.is_file()]
    except (OSError, RuntimeError) as error:
        raise ValueError(f"{brief(value)} is not a usable path: {error}") from None
    raise ValueError(f"there is no file {path}. {suggest(path.name, beside)}".strip())


InputFile = Annotated[Path, BeforeValidator(existing_file)]
Model = TypeVar("Model", bound=BaseModel)


def validate(kind: type[Model], data: object, origin: str = "", folder: Path = Path()) -> Model:
    """`data` as settings of this `kind`, with paths taken relative to `folder`.

    Raises `InputError` with the first wrong key, and with `origin` as the name of the input.
    """
    try:
        return kind.model_validate(data, context={"folder": folder})
    except pydantic.ValidationError as error:
        key, message = explain(error.errors()[0])
        raise InputError(message, key=key, origin=origin) from None


def explain(error: Mapping[str, Any]) -> tuple[str, str]:
    """The dotted key and a plain sentence for one of pydantic's errors."""
    place, context, found = list(error["loc"]), error.get("ctx", {}), error.get("input")
    if isinstance(cause := context.get("error"), ValueError):
        if isinstance(cause, KeyProblem):
            place.append(cause.key)
        message = str(cause)
    elif error["type"] == "missing":
        message = "this key is required."
    elif error["type"] == "literal_error":
        choices = [c.strip("' ") for c in context["expected"].replace(" or ", ", ").split(",")]
        advice = "Write it without quotes." if found in choices else suggest(found, choices)
        message = f"found {brief(found)}. {advice}"
    elif error["type"] in ("model_type", "dict_type"):
        message = f"found {brief(found)}, but it takes keys with values."
        if found is True:
            message = "found true, but it takes keys with values. For the defaults, write {}."
        elif found is False:
            message = "found false, but it takes keys with values. To leave it out, write null."
    elif error["type"] in ("float_parsing", "int_parsing"):
        whole = "whole " * (error["type"] == "int_parsing")
        message = f"found {brief(found)}, but it takes a {whole}number, with no unit."
        if "," in str(found):
            message += " Write numbers with a decimal point and no separators."
    else:
        message = f"found {brief(found)}, but {error['msg'].replace('Input', 'it', 1)}."
    return ".".join(map(str, place)), message


def brief(value: object) -> str:
    """`value` as a message quotes it, in at most 60 characters."""
    text = "nothing" if value is None else repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def files_in(settings: object) -> Iterator[Path]:
    """Every path that these settings name, however deep."""
    if isinstance(settings, Path):
        yield settings
    elif isinstance(settings, BaseModel | Mapping):
        for value in dict(settings).values():
            yield from files_in(value)
    elif isinstance(settings, list | tuple):
        for value in settings:
            yield from files_in(value)
