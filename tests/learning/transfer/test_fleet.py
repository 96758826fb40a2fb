import numpy as np
import pytest

from gotl.core.errors import InputError
from gotl.core.paths import FLEET
from gotl.core.signals import HEATING, IRRADIANCE, OUTDOOR, SOLAR
from gotl.learning.linear import LinearModel
from gotl.learning.predictors.catalogue import make_predictor
from gotl.learning.slow import LAGS, basis_of
from gotl.learning.transfer.fleet import (
    STEPS_MINUTES,
    fleet_model,
    heaters_for,
    heaters_model,
    homes_model,
    pool,
)
from gotl.learning.transfer.refit import plausible_sizes, refit
from gotl.learning.transfer.source import transfer
from gotl.studies.fleet import HOUSES, OTHER_HOUSES, build_fleet, other_house, varied_house
from learning.rooms import INPUTS, SETTINGS, ZONE, house, season


def members(model):
    return np.concatenate([group.slow.members for group in model.houses])


@pytest.mark.parametrize("minutes", STEPS_MINUTES)
def test_the_shipped_fleet_is_small_and_serves_as_a_pooled_source_at_every_step(minutes):
    model = fleet_model(minutes)
    assert FLEET.stat().st_size < 2_500_000
    assert (model.step_minutes, len(members(model))) == (minutes, HOUSES)
    assert f"The {HOUSES} source houses are pooled" in transfer(model, INPUTS, 3).notes[-1]
    pooled = make_predictor("source", ZONE, model, SETTINGS).model
    assert 0.3 < pooled.pulse_response_k(360 // minutes).sum() < 10


def test_the_houses_all_differ_and_leave_the_experiments_weather_out():
    houses = [varied_house(number) for number in range(HOUSES)]
    assert len({(one.size, one.insulation) for one in houses}) == HOUSES >= 100
    assert all(one.weather.name.startswith("USA_") for one in houses)


def test_the_other_houses_have_every_emitter_with_every_construction_and_source():
    houses = [other_house(number) for number in range(OTHER_HOUSES)]
    assert len({(one.emitter, one.construction, one.heat_source) for one in houses}) == 12


@pytest.mark.parametrize("minutes", STEPS_MINUTES)
@pytest.mark.parametrize(
    ("inputs", "view"),
    [
        ((HEATING,), "one zone"),
        ((HEATING, OUTDOOR, IRRADIANCE), "one zone"),
        ((HEATING, OUTDOOR, SOLAR), "a storey"),
        (INPUTS, "a storey"),
    ],
)
def test_a_target_gets_the_heaters_as_seen_with_signals_like_its_own(minutes, inputs, view):
    groups = heaters_for(inputs, minutes)
    assert [g.name for g in groups] == [
        f"{e}, {view}" for e in ("convectors", "radiators", "floor")
    ]
    assert sum(len(group.slow.members) for group in groups) == OTHER_HOUSES
    first_heating = np.flatnonzero(basis_of(groups[0].inputs).of_role("heating"))[0]
    convectors, radiators, floor = (np.median(g.slow.members[:, first_heating]) for g in groups)
    assert convectors > radiators > 2 * floor > 0


@pytest.mark.parametrize("minutes", STEPS_MINUTES)
def test_the_homes_heaters_and_noise_span_those_of_real_homes(minutes):
    homes = homes_model(minutes)
    basis, fits = basis_of(homes.houses[0].inputs), members(homes)
    models = [LinearModel(basis.inputs, LAGS, basis.coefficients(fit[:-1])) for fit in fits]
    six_hours_k = [model.pulse_response_k(360 // minutes).sum() for model in models]
    low_k, high_k = np.quantile(six_hours_k, [0.02, 0.98])
    assert 0 < 16 * low_k < high_k < 25
    quiet_k, busy_k = np.quantile(fits[:, -1], [0.05, 0.95]) ** 0.5
    assert quiet_k < 0.07 < 0.3 < busy_k


def test_pooling_keeps_each_houses_own_fit():
    houses, basis = [house(season(seed=s, heater=1 + s / 3)) for s in range(4)], basis_of(INPUTS)
    sizes, lines = plausible_sizes(basis, 0.5), basis.lines(season())[:, :-1]
    own = sorted((refit(one, basis, sizes) for one in houses), key=lambda fits: fits.variances[0])
    kept = np.concatenate([refit(group, basis, sizes).thetas for group in pool(houses, 30).houses])
    for fits, theta in zip(own, kept, strict=True):
        assert lines @ theta == pytest.approx(lines @ fits.thetas[0], abs=0.02)


@pytest.mark.parametrize("text", ["", "[]", '{"format": "gotl-fleet", "format_version": 2}'])
def test_a_damaged_fleet_names_the_command_that_builds_one(tmp_path, text):
    (tmp_path / "fleet.json").write_text(text)
    with pytest.raises(InputError, match="gotl fleet --out"):
        fleet_model(30, tmp_path / "fleet.json")


def test_a_place_that_cannot_be_written_is_found_before_any_house_is_simulated(tmp_path):
    (tmp_path / "file").touch()
    for out in (tmp_path, tmp_path / "file/fleet.json"):
        with pytest.raises(InputError, match=str(out)):
            build_fleet(out, progress=lambda *_: pytest.fail("It began to simulate."))


@pytest.mark.slow
def test_building_again_gives_houses_of_the_shipped_fleet(tmp_path):
    """This fails when the house or the terms have changed, and the fleet must be rebuilt."""
    build_fleet(tmp_path / "fleet.json", houses=2)
    assert [path.name for path in tmp_path.iterdir()] == ["fleet.json"]
    for minutes in STEPS_MINUTES:
        shipped = members(fleet_model(minutes))
        for member in members(fleet_model(minutes, tmp_path / "fleet.json")):
            assert np.abs(shipped - member).max(axis=1).min() < 0.01
        for part in (heaters_model, homes_model):
            of_kind = {group.name: group.slow.members for group in part(minutes).houses}
            for group in part(minutes, tmp_path / "fleet.json").houses:
                assert group.slow.members[0] == pytest.approx(of_kind[group.name][0], abs=0.01)
