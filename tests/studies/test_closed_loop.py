"""Short seasons on the real plant."""

import itertools

import numpy as np
import pandas as pd
import pytest

import gotl
from gotl.learning.linear import LinearModel
from gotl.learning.predictors.paper import Recursive

pytestmark = pytest.mark.slow  # each of these drives a house for days

DAYS = 7
COLD = {"season.start": "01-10", "season.end": "01-31"}
TARIFF = {"schedule": {"06:00": 0.4, "22:00": -0.05}, "currency": "CHF"}


def run(**options):
    return gotl.run("exp3", **{"days": DAYS} | options)


@pytest.fixture(scope="module")
def usual():
    return run()


def test_the_summary_follows_from_the_rows(usual):
    rows, summary = usual.timeseries, usual.summary
    occupied = rows[rows["presence"] == 1]
    assert len(rows) == summary["steps"] == 48 * DAYS
    assert rows["time"].iloc[1] == pd.Timestamp("2009-11-01 00:30")
    assert set(rows["flow_kg_s"].round(6)) == {0, 0.0787}
    water_kwh = rows["flow_kg_s"] * 4.18 * (rows["inlet_c"] - rows["outlet_c"]) * 0.5
    assert summary["heat_kwh"] == pytest.approx(water_kwh.sum(), rel=0.01)
    assert summary["pump_kwh"] == pytest.approx(0.0415 * 0.5 * (rows["flow_kg_s"] > 0).sum(), 0.01)
    assert summary["house_heat_kwh"] == pytest.approx(rows["house_heat_kwh"].sum())
    assert summary["comfort_mse_k2"] == pytest.approx(((occupied["room_c"] - 21) ** 2).mean())
    assert summary["too_cold_kh"] == pytest.approx(0.5 * (20 - occupied["room_c"]).clip(0).sum())
    assert summary["switches"] == ((rows["flow_kg_s"] > 0).astype(int).diff().abs()).sum()


def test_the_first_two_flows_of_each_hourly_plan_are_applied(usual):
    plans = usual.forecasts
    assert len(plans) == 24 * DAYS
    applied = plans[["flow_kg_s_0", "flow_kg_s_1"]].to_numpy().ravel()
    assert usual.timeseries["flow_kg_s"].to_numpy() == pytest.approx(applied, abs=1e-9)


def test_alpha_starts_at_one_and_moves_one_step_in_six_hours_at_most(usual):
    alpha = usual.timeseries["alpha"].to_numpy()
    moves = np.flatnonzero(np.diff(alpha)) + 1
    assert alpha[0] == 1
    assert len(moves) > 5
    assert not (moves % 12).any()
    assert np.abs(np.diff(alpha)).max() == pytest.approx(0.025)


def test_the_baseline_is_the_run_of_a_thermostat(usual):
    alone = run(controller="thermostat").summary
    assert all(alone[key] == value for key, value in usual.summary["thermostat"].items())


def test_the_milp_drives_the_house_as_enumeration_does():
    flows = [
        run(days=1, solver=solver, settings=COLD).timeseries["flow_kg_s"].tolist()
        for solver in ("enumerate", "milp")
    ]
    assert any(flows[0])
    assert flows[0] == flows[1]


def test_the_guard_frees_a_model_that_starts_with_no_heating_gain():
    models = []

    def from_nothing(zone, settings):
        models.append(Recursive(LinearModel.persistence(zone.inputs, 3), settings.learning))
        assert not models[-1].model.pulse_response_k(12).any()
        return models[-1]

    guarded = run(predictor=from_nothing, settings=COLD)
    bare = run(predictor=from_nothing, settings=COLD | {"mpc.guard": False})
    last_days = guarded.timeseries.tail(96)
    assert models[0].model.pulse_response_k(12).sum() > 0.3
    assert last_days["room_c"][last_days["presence"] == 1].mean() > 20.3
    hours = 0.5 * (guarded.timeseries["decided_by"] == "guard").sum()
    assert guarded.summary["fallback_hours"] == hours > 0
    assert bare.summary["fallback_hours"] == bare.summary["heat_kwh"] == 0
    assert bare.timeseries["room_c"].tail(96).mean() < 19


@pytest.mark.parametrize(("value", "reason"), [(np.nan, "not finite"), (90.0, "diverges")])
def test_a_broken_model_leaves_the_thermostat_in_charge(value, reason):
    class Broken:
        lags = 1

        def predict(self, window):
            return [value] * (len(window) - 1)

        def learn(self, window):
            pass

    summary = run(predictor=Broken()).summary
    assert summary["fallback_share"] == 1
    assert reason in next(iter(summary["fallback_reasons"]))
    assert summary["heat_kwh"] == summary["thermostat"]["heat_kwh"]


def test_a_house_that_cannot_get_warm_is_warned_of(usual):
    weak = run(days=3, settings=COLD | {"target.flow_kg_s": 0.01, "target.insulation": 0.3})
    assert any("cannot reach its set point" in note for note in weak.summary["notes"])
    assert [note for note in usual.summary["notes"] if "borrowed" not in note] == []


def test_all_zones_follow_set_points_of_their_own():
    own = {"mpc.zones": "all", "comfort.zones": {"top": {"setpoint_c": 19}}}
    result = run(settings=COLD | own)
    rows = result.timeseries.tail(144)
    assert set(result.forecasts["zone"]) == {"ground", "living", "top"}
    assert rows["top_c"][rows["top_presence"] == 1].mean() == pytest.approx(19, abs=0.6)
    assert rows["room_c"][rows["presence"] == 1].mean() == pytest.approx(21, abs=0.6)
    errors = [zone["comfort_mse_k2"] for zone in result.summary["zones"].values()]
    assert min(errors) < result.summary["comfort_mse_k2"] < max(errors)


def test_minimum_times_hold_across_plans():
    rows = run(settings=COLD | {"mpc.min_on_steps": 5, "mpc.min_off_steps": 3}).timeseries
    runs = [(on, len(list(run))) for on, run in itertools.groupby(rows["flow_kg_s"] > 0)][1:-1]
    assert len(runs) > 6
    assert all(length >= (5 if on else 3) for on, length in runs)


def test_a_band_lets_the_room_rest_at_its_lower_edge():
    exact, band = (run(settings=COLD | {"mpc.track": one}) for one in ("setpoint", "band"))
    assert band.summary["heat_kwh"] < 0.9 * exact.summary["heat_kwh"]
    assert band.summary["band_mse_k2"] < 0.2


def test_a_tariff_moves_the_heating_and_the_cost_is_price_times_electricity():
    result = run(kappa=10, settings=COLD | {"prices": TARIFF, "heat_pump": {}})
    rows = result.timeseries
    night = (rows["time"].dt.hour >= 22) | (rows["time"].dt.hour < 6)
    bought_kwh = rows["heat_kwh"] * (45 - rows["outdoor_c"]) / (0.45 * 318.15) + rows["pump_kwh"]
    assert result.summary["cost"] == pytest.approx(np.where(night, -0.05, 0.4) @ bought_kwh)
    assert rows["heating"][night].mean() > rows["heating"][~night].mean()
    assert "Cost, main zone (CHF)" in str(result)


def test_prices_from_a_file_equal_the_same_schedule(tmp_path):
    hours = pd.date_range("2009-11-01", periods=24 * 10, freq="h")
    per_mwh = np.where((hours.hour >= 22) | (hours.hour < 6), -50, 400)
    pd.DataFrame({"time": hours, "price": per_mwh}).to_csv(tmp_path / "p.csv", index=False)
    from_file = {"prices": {"file": str(tmp_path / "p.csv"), "per": "MWh"}}
    cost = run(settings=from_file).summary["cost"]
    assert cost == pytest.approx(run(settings={"prices": TARIFF}).summary["cost"])
    with pytest.raises(gotl.InputError, match="has no price for 2009-11-11"):
        run(days=20, settings=from_file)


def test_noise_repeats_with_its_seed_and_never_enters_the_books(usual):
    def noisy(seed):
        how = {"seed": seed, "sensor_noise_k": 0.1, "sensor_step_k": 0.5, "outdoor_error_k": 2}
        return run(settings={"uncertainty": how | {"presence": "learned"}}).timeseries

    first = noisy(1)
    assert first.equals(noisy(1))
    assert not first["room_c"].equals(noisy(2)["room_c"])
    assert first["room_c"].nunique() == len(first)
    assert first["outdoor_c"].equals(usual.timeseries["outdoor_c"])


def test_a_coarse_sensor_is_not_taken_for_a_dead_one():
    summary = run(settings={"uncertainty.sensor_step_k": 1}).summary
    assert (summary["fallback_hours"], summary["refused_readings"]) == (0, 0)


def test_the_summary_counts_refused_readings_and_names_their_cause():
    summary = run(settings={"uncertainty.sensor_noise_k": 2}).summary
    assert summary["refused_readings"] > 10
    assert any("living: room_c jumped" in note for note in summary["notes"])


def test_a_kappa_that_is_too_small_to_heat_is_named_with_one_that_fits():
    (note,) = (note for note in run(kappa=0.01).summary["notes"] if "outweighs" in note)
    fitting = run(kappa=float(note.split("about ")[1].split()[0])).summary
    assert fitting["too_cold_kh"] < 1
    assert not any("outweighs" in note for note in fitting["notes"])


def test_pyfmi_and_fmpy_give_the_same_season():
    pytest.importorskip("pyfmi")
    ours, theirs = (run(days=3, runtime=runtime) for runtime in ("pyfmi", "fmpy"))
    assert ours.timeseries.equals(theirs.timeseries)
    assert "pyfmi" in ours.summary["versions"]
    assert "fmpy" in theirs.summary["versions"]


def test_a_price_file_with_no_rows_is_refused(tmp_path):
    (tmp_path / "p.csv").write_text("time,price\n")
    with pytest.raises(gotl.InputError, match=r"prices: .*p\.csv"):
        run(settings={"prices.file": tmp_path / "p.csv"})


def test_what_was_assumed_of_a_price_file_is_said(tmp_path):
    hours = pd.date_range("2009-11-01", periods=240, freq="h", tz="UTC")
    prices = pd.DataFrame({"time": hours, "price": ["0.3"] * 50 + ["n/a"] + ["0.3"] * 189})
    prices.to_csv(tmp_path / "p.csv", index=False)
    notes = " ".join(run(settings={"prices.file": tmp_path / "p.csv"}).summary["notes"])
    assert "Set `prices.time.zone`" in notes
    assert "2 steps with no price" in notes
