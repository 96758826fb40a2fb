"""The commands that a user of a log of measurements types."""

import numpy as np
import pandas as pd
import pytest

import gotl


@pytest.fixture(autouse=True)
def _hourly_log(tmp_path):
    rng, hours = np.random.default_rng(0), pd.date_range("2024-01-01", periods=240, freq="h")
    heating = rng.integers(0, 2, 240)
    room_c = 20 + np.convolve(heating, [0, 0.4, 0.3, 0.2])[:240] + rng.normal(0, 0.02, 240)
    rows = {"time": hours, "Ti": room_c, "u": heating, "Ta": rng.normal(3, 0.5, 240)}
    pd.DataFrame(rows).to_csv(tmp_path / "log.csv", index=False)
    signals = "{room: {name: Ti, unit: degC}, heating: u, outside: {name: Ta, unit: degC}}"
    (tmp_path / "log.yaml").write_text(f"log: log.csv\nsignals: {signals}\n")


def test_check_takes_the_setting_that_cures_its_warning(call):
    assert "partly interpolated" in call("check log.yaml")[1]
    status, said, _ = call("check log.yaml --set step_minutes=60")
    assert status == 0 and "partly interpolated" not in said


def test_another_word_for_a_standard_signal_is_pointed_out(call):
    assert "If it is the standard `outdoor`" in " ".join(call("check log.yaml")[1].split())


def test_fit_passes_on_the_logs_warnings(call):
    assert "partly interpolated" in call("fit log.yaml --out model.json")[1]
    with pytest.warns(UserWarning) as warned:
        gotl.fit("log.yaml", "again.json")
    assert any("partly interpolated" in str(one.message) for one in warned)


def test_a_model_file_is_not_taken_for_a_house(call):
    call("fit log.yaml --out model.json")
    status, _, complaint = call("check model.json")
    assert status == 2 and "this is a model file" in complaint
