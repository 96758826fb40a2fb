"""One small log, and the means to write it in other forms."""

import numpy as np
import pandas as pd

from gotl.config.houses import load_house
from gotl.readers.logs import read_log

SIGNALS = {
    "room": {"name": "Ti", "unit": "degC"},
    "heating": {"name": "valve"},
    "outdoor": {"name": "Ta", "unit": "degC"},
}


def measured(start="2024-01-12", days=3):
    """Rows every ten minutes, in standard time."""
    rng, rows = np.random.default_rng(0), days * 144
    return pd.DataFrame(
        {
            "time": pd.date_range(start, periods=rows, freq="10min"),
            "Ti": (21 + np.cumsum(rng.normal(0, 0.05, rows))).round(2),
            "valve": np.repeat(rng.integers(0, 2, rows // 4), 4),
            "Ta": (-2 + np.cumsum(rng.normal(0, 0.2, rows))).round(1),
        }
    )


def by_step(rows):
    """What should come of such rows: the room at a step's start, and the means over it."""
    steps = rows.set_index("time").resample("30min")
    columns = {"room_c": steps.Ti.first(), "heating": steps.valve.mean()}
    return pd.DataFrame(columns | {"outdoor_c": steps.Ta.mean()})


def house(folder, content, signals=None, **keys):
    """`content` is a table, text or bytes. With None, the file is there already."""
    if isinstance(content, pd.DataFrame):
        content = content.to_csv(index=False)
    if content is not None:
        (folder / "log.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    signals = {key: signal for key, signal in (SIGNALS | (signals or {})).items() if signal}
    return load_house({"log": "log.csv", "signals": signals} | keys, folder)


def read(folder, content, signals=None, **keys):
    return read_log(house(folder, content, signals, **keys), 30)


def assert_same(found, expected, atol=1e-9):
    assert found.index.tolist() == expected.index.tolist()
    np.testing.assert_allclose(found[expected.columns], expected, atol=atol, rtol=0)


def history(rows, thermostat=False):
    """Home Assistant's export: an entity after another, in UTC, with a row for each change."""
    stamps = (rows.time - pd.Timedelta("1h")).dt.strftime("%Y-%m-%dT%H:%M:%S.000Z")
    states = {"sensor.room": rows.Ti, "sensor.other": rows.Ti * 0, "sensor.outdoor": rows.Ta}
    states["switch.valve"] = rows.valve.map({0: "off", 1: "on"})
    parts = [
        pd.DataFrame({"entity_id": name, "state": state, "last_changed": stamps})[
            state != state.shift()
        ]
        for name, state in states.items()
    ]
    if thermostat:
        attributes = {
            "current_temperature": rows.Ti,
            "hvac_action": rows.valve.map({0: "idle", 1: "heating"}),
        }
        own = {"entity_id": "climate.room", "state": "heat", "last_changed": stamps}
        parts.append(pd.DataFrame(own | attributes))
    return pd.concat(parts)


ENTITIES = {
    "room": {"name": "sensor.room", "unit": "degC"},
    "heating": "switch.valve",
    "outdoor": {"name": "sensor.outdoor", "unit": "degC"},
}
VIENNA = {"zone": "Europe/Vienna"}
