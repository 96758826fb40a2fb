"""A whole house as one document, to back it up or move it."""

from collections.abc import Sequence

from pydantic_core import from_json, to_json

from gotl.core.errors import InputError
from gotl.live import limits, sources
from gotl.live.answers import EXPORT_VERSION, Blueprint, Export, TrialDay
from gotl.live.house import House, Texts
from gotl.live.store import StepRow


def pack(house: House, texts: Texts, steps: Sequence[StepRow], days: Sequence[TrialDay]) -> bytes:
    """The `Export` of a house with its source `texts`, its `steps` and `days`, as JSON.

    Older steps are left out where they would make it too large to import.
    """
    document = _document(house, texts, steps, days)
    fits = len(document) <= limits.MODEL_BODY_BYTES and document.count(b",") < limits.BODY_VALUES
    if fits or not steps:
        return document
    return pack(house, texts, steps[len(steps) // 2 + 1 :], days)


def _document(
    house: House, texts: Texts, steps: Sequence[StepRow], days: Sequence[TrialDay]
) -> bytes:
    return to_json(
        {
            "format": "gotl-house",
            "format_version": EXPORT_VERSION,
            **house.blueprint.model_dump(),
            "sources": {digest: from_json(text) for digest, text in texts.items()},
            "state": house.mpc.state(),
            "steps": [{"digest": row.digest, "answer": from_json(row.answer)} for row in steps],
            "days": days,
        }
    )


def unpack(export: Export) -> tuple[House, Texts, list[StepRow]]:
    """The house, its source models and its steps. Raises `InputError` with the wrong key."""
    zones, texts = [], {}
    for i, zone in enumerate(export.zones):
        key = zone.source
        if key is not None:
            if key not in export.sources:
                raise InputError("it is not a key of `sources`.", key=f"zones.{i}.source")
            # Houses share sources by digest, so a document's own keys are not to be trusted.
            text = sources.text_of(export.sources[key], f"sources.{key}")
            texts[key := sources.digest(text)] = text
        zones.append(zone.model_copy(update={"source": key}))
    given = {name: getattr(export, name) for name in Blueprint.model_fields}
    house = House.admitted(Blueprint(**given | {"zones": zones}), texts)
    house.mpc.restore(export.state)
    return house, texts, _rows(export, house)


def _rows(export: Export, house: House) -> list[StepRow]:
    latest = house.mpc.time
    if latest and (latest.tzinfo is None or not 1900 <= latest.year <= 2300):
        raise InputError("it takes a time from 1900 to 2299 with an offset.", key="state.time")
    rows: list[StepRow] = []
    for i, step in enumerate(export.steps):
        answer, time = step.answer, round(step.answer.time.timestamp())
        if not latest or answer.time > latest or (rows and time <= rows[-1].time):
            raise InputError("steps must rise, up to `state.time`.", key=f"steps.{i}.answer.time")
        if not house.blueprint.could_give(answer):
            raise InputError("they must be the house's zones.", key=f"steps.{i}.answer.zones")
        data = answer.model_dump(exclude_unset=True) | {"time": answer.time.isoformat()}
        rows.append(StepRow(time, step.digest, to_json(data)))
    return rows
