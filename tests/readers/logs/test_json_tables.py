"""JSON gives the same as a plain table, however its records are nested or grouped."""

import json

import pandas as pd
import pytest

from gotl.core.errors import InputError
from readers.logs.log_forms import SIGNALS, VIENNA, assert_same, by_step, measured, read

ROWS = measured()
UTC = ROWS.time - pd.Timedelta("1h")
ISO = UTC.dt.strftime("%Y-%m-%dT%H:%M:%S+00:00").tolist()
UNIX = ((UTC - pd.Timestamp(0)) // pd.Timedelta("1s")).tolist()
SERIES = {name: ROWS[name].tolist() for name in ("Ti", "valve", "Ta")}
RECORDS = ROWS.assign(time=ISO).to_dict("records")


def pairs(first, second):
    return [list(pair) for pair in zip(first, second, strict=True)]


def named(*names, **keys):
    return {
        key: SIGNALS[key] | {"name": name} | keys for key, name in zip(SIGNALS, names, strict=True)
    }


def states(name, minimal=False):
    records = [
        {"entity_id": f"sensor.{name}", "state": str(value), "last_changed": time}
        for time, value in pairs(ISO, SERIES[name])
    ]
    for record in records[1:] if minimal else ():
        del record["entity_id"]
    return records


THERMOSTAT = [
    {
        "entity_id": "climate.room",
        "state": "heat",
        "attributes": {
            "hvac_modes": ["off", "heat"],
            "current_temperature": row["Ti"],
            "hvac_action": "heating" if row["valve"] else "idle",
        },
        "last_changed": ISO[0],
        "last_updated": row["time"],
    }
    for row in RECORDS
]
SENSORS = named("sensor.Ti", "sensor.valve", "sensor.Ta")
ATTRIBUTES = SENSORS | {
    "room": {"name": "climate.room", "attribute": "current_temperature", "unit": "degC"},
    "heating": {"name": "climate.room", "attribute": "hvac_action"},
}


def influx(name, values, field="value", **tags):
    return {"name": name, "tags": tags, "columns": ["time", field], "values": pairs(ISO, values)}


TAGGED = [influx("temp", SERIES[name], room=room) for name, room in (("Ta", "out"), ("Ti", "in"))]
FORMS = {
    "Home Assistant": ([[], *map(states, SERIES)], SENSORS),
    "Home Assistant, minimal": ([states(name, minimal=True) for name in SERIES], SENSORS),
    "Home Assistant's attributes": ([THERMOSTAT, states("Ta")], ATTRIBUTES),
    "InfluxDB": ({"results": [{"series": [influx(*pair) for pair in SERIES.items()]}]}, {}),
    "InfluxDB's fields": (
        {"results": [{"series": [influx("home", v, name)]} for name, v in SERIES.items()]},
        {},
    ),
    "InfluxDB's tags": (
        {"results": [{"series": [*TAGGED, influx("valve", SERIES["valve"], room="in")]}]},
        {
            key: {"name": "temp", "unit": "degC", "where": {"room": room}}
            for key, room in (("room", "in"), ("outdoor", "out"))
        },
    ),
    "emoncms": (
        [{"feedid": n, "data": pairs(UNIX, v)} for n, v in enumerate(SERIES.values(), 501)],
        named(501, 502, 503),
    ),
    "Prometheus": (
        {
            "result": [
                {"metric": {"__name__": n}, "values": pairs(UNIX, v)} for n, v in SERIES.items()
            ]
        },
        {},
    ),
    "Graphite": ([{"target": n, "datapoints": pairs(v, UNIX)} for n, v in SERIES.items()], {}),
    "a list for each series": (
        {n: [{"ts": t, "value": v} for t, v in pairs(UNIX, SERIES[n])] for n in SERIES},
        {},
    ),
    "a list for each column": ({"units": {"Ti": "°C"}, "hourly": {"time": ISO} | SERIES}, {}),
    "beside a longer list": ({"ids": [{"id": n} for n in range(999)], "a": {"b": RECORDS}}, {}),
    "objects with the same keys": (
        [
            {"time": r["time"], "in": {"c": r["Ti"]}, "out": {"c": r["Ta"]}, "on": bool(r["valve"])}
            for r in RECORDS
        ],
        named("in.c", "on", "out.c"),
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_shape_gives_the_same_steps(tmp_path, form):
    content, signals = FORMS[form]
    found = read(tmp_path, json.dumps(content, indent=1), signals, time=VIENNA).table
    assert_same(found[:143], by_step(ROWS)[:143])


def test_states_on_the_full_hour_are_no_statistics(tmp_path):
    content = json.dumps([states(name)[::6] for name in SERIES])
    found = read(tmp_path, content, SENSORS, time=VIENNA).table
    assert found.room_c[::2].tolist()[:70] == SERIES["Ti"][::6][:70]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("[]", "has no list of records"),
        ("[[], []]", "has no list of records"),
        ('{"message": "Unauthorized"}', "has no list of records"),
        ('[{"a": ' * 60 + "[]" + "}]" * 60, "no column"),
        ("[" * 100_000, "damaged JSON"),
    ],
    ids=range(5),
)
def test_json_without_records_is_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


def test_groups_in_unix_time_may_call_their_values_anything(tmp_path):
    rows = measured()
    unix = rows.time.dt.as_unit("s").astype("int64")
    groups = {
        name: pd.DataFrame({"ts": unix, "v": rows[name]}).to_dict("records")
        for name in ("Ti", "valve", "Ta")
    }
    assert_same(read(tmp_path, json.dumps(groups)).table, by_step(rows))
