from dataclasses import replace

import numpy as np
import pytest

from gotl.core.errors import InputError
from gotl.core.signals import HEATING, IRRADIANCE, OUTDOOR, SOLAR, Input, neighbour
from gotl.learning.linear import LinearModel
from gotl.learning.transfer.source import SourceModel, combine, match, transfer
from learning.rooms import (
    INPUTS,
    SETTINGS,
    house,
    least_squares_fit,
    one_step,
    regressors,
    season,
    source,
)


def test_signals_pair_by_name_first_and_then_in_order_of_their_role():
    offered = (HEATING, neighbour("attic"), neighbour("hall"), OUTDOOR)
    wanted = (HEATING, OUTDOOR, neighbour("cellar"), neighbour("attic"), neighbour("shed"))
    assert match(offered, wanted) == {0: 0, 1: 1, 2: 4, 3: 3, 4: 2}


def test_another_dimension_or_another_name_of_a_further_signal_does_not_pair():
    wind, rain = Input("wind", "other", "1"), Input("rain", "other", "1")
    assert match((HEATING, SOLAR, wind), (HEATING, IRRADIANCE, rain, wind)) == {0: 0, 1: 1, 4: 3}


@pytest.mark.parametrize("lags", [2, 3])
def test_leaving_signals_out_fits_again_and_names_them(lags):
    rows, inputs = season(), (HEATING, IRRADIANCE, OUTDOOR)
    result = transfer(source(rows), inputs, lags)
    theirs = rows[3 - lags :]
    x = regressors(theirs[:, [0, 1, 5, 4]], lags)[0]
    expected = least_squares_fit(*regressors(theirs[:, [0, 1, 4]], lags))
    assert one_step(result.model, x) == pytest.approx(expected, abs=1e-6)
    assert "target's solar_w_m2" in result.notes[0]
    assert "source's inlet_c, hall_c, solar_w, presence" in result.notes[1]


def test_a_constant_inlet_gets_no_weight_so_that_another_supply_changes_nothing():
    slopes = transfer(source(season()), INPUTS, 3).model.coefficients[:-1]
    assert not slopes.reshape(3, -1)[:, 2].any()


def test_a_runs_final_model_is_used_only_where_it_fits():
    final = LinearModel.persistence(INPUTS, 3)
    saved = replace(source(season()), final=final)
    assert transfer(saved, INPUTS, 3).model is final
    assert transfer(saved, INPUTS[:2], 3).model.inputs == INPUTS[:2]


def test_sources_without_rows_are_pooled_and_say_so():
    parts = [SourceModel((replace(house(season(seed=s)), rows=None),), 30) for s in (0, 1)]
    notes = transfer(combine(parts, INPUTS, SETTINGS), INPUTS, 3).notes
    assert notes[0].startswith("The 2 source houses are pooled")


def test_too_few_rows_and_too_few_saved_lags_are_bad_input():
    with pytest.raises(InputError, match="too few to fit"):
        house(np.where(np.arange(960)[:, None] % 4, season(), np.nan))
    with pytest.raises(InputError, match="saved with 3 lags"):
        transfer(source(season()), INPUTS, 4)
