"""A whole house as one document, to back it up or move it."""

from pydantic_core import from_json, to_json

from gotl.core.errors import InputError
from gotl.live import energy, sources
from gotl.live.answers import EXPORT_VERSION, Blueprint, Export, StepEnergy
from gotl.live.house import House, Texts
from gotl.live.records import Records
from gotl.live.store import StepRow


def pack(house: House, texts: Texts, records: Records) -> bytes:
    """The `Export` of a house with its source `texts` and its `records`, as JSON."""
    steps = records.all()
    rest = {
        "format": "gotl-house",
        "format_version": EXPORT_VERSION,
        **house.blueprint.model_dump(),
        "sources": {digest: from_json(text) for digest, text in texts.items()},
        "state": house.mpc.state(),
        "days": records.trial_days(),
        "energy": [one.model_dump(exclude_defaults=True) for one in records.all_energy()],
    }
    # The answers are JSON already, and would take several times the memory as objects.
    pieces = [to_json(rest).removesuffix(b"}"), b',"steps":[']
    for i, row in enumerate(steps):
        fields: dict[str, object] = {"digest": row.digest}
        if i and row.time <= steps[i - 1].time:
            fields["clock_went_back"] = True
        pieces += b"," if i else b"", to_json(fields).removesuffix(b"}"), b',"answer":'
        pieces += row.answer, b"}"
    return b"".join([*pieces, b"]}"])


def unpack(export: Export) -> tuple[House, Texts, list[StepRow]]:
    """The house, its source models and its steps. Raises `InputError` with the wrong key."""
    zones, texts = [], {}
    for i, zone in enumerate(export.zones):
        key = zone.source
        if key is not None:
            if key not in export.sources:
                raise InputError(
                    "the zone's source must be one of the keys of `sources`.",
                    key=f"zones.{i}.source",
                )
            # Houses share sources by digest, so a document's own keys are not to be trusted.
            text = sources.text_of(export.sources[key], f"sources.{key}")
            texts[key := sources.digest(text)] = text
        zones.append(zone.model_copy(update={"source": key}))
    given = {name: getattr(export, name) for name in Blueprint.model_fields}
    house = House.admitted(Blueprint(**given | {"zones": zones}), texts)
    house.mpc.restore(export.state)
    return house, texts, _rows(export, house)


def energy_of(export: Export) -> list[StepEnergy]:
    """What the house's steps used. An older export has that only in its answers."""
    answers = (step.answer for step in export.steps)
    return export.energy or [
        energy.kept(answer.time, answer.used.model_dump()) for answer in answers if answer.used
    ]


def _rows(export: Export, house: House) -> list[StepRow]:
    latest = house.mpc.time
    if latest and (latest.tzinfo is None or not 1900 <= latest.year <= 2300):
        raise InputError(
            "the time must lie in the years 1900 to 2299, and have a UTC offset.", key="state.time"
        )
    rows: list[StepRow] = []
    for i, step in enumerate(export.steps):
        answer, time = step.answer, round(step.answer.time.timestamp())
        if rows and time <= rows[-1].time and not step.clock_went_back:
            raise InputError(
                "each step must be later than the one before it.", key=f"steps.{i}.answer.time"
            )
        if not house.blueprint.could_give(answer):
            raise InputError(
                "an answer must have at least one zone, and only zones that the house has or once "
                "had.",
                key=f"steps.{i}.answer.zones",
            )
        data = answer.model_dump(exclude_unset=True)
        data["time"] = answer.time.isoformat()  # pydantic would write an offset of 0 as Z
        if answer.trial:
            data["trial"]["until"] = answer.trial.until.isoformat()
        rows.append(StepRow(time, step.digest, to_json(data)))
    if rows and (not latest or export.steps[-1].answer.time > latest):
        message = "the last step must not be later than `state.time`."
        raise InputError(message, key=f"steps.{len(rows) - 1}.answer.time")
    return rows
