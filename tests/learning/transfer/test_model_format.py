import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from gotl.config.sources import SavedModel
from gotl.core.errors import InputError
from gotl.core.signals import HEATING, OUTDOOR, Zone
from gotl.learning.linear import LinearModel
from gotl.learning.predictors.catalogue import make_predictor
from gotl.learning.predictors.scoring import replay
from gotl.learning.transfer.model_format import to_data
from gotl.learning.transfer.tca import Tca
from gotl.studies.model_files import model_text, read_model
from learning.rooms import INPUTS, SETTINGS, ZONE, season, source


def reopened(text, folder):
    (folder / "model.json").write_text(text)
    return read_model(SavedModel.model_construct(model=folder / "model.json", rows=None))


def forecasts(name, model, zone=ZONE, rows=None):
    rows = season(3, seed=2) if rows is None else rows
    results = replay(make_predictor(name, zone, model, SETTINGS), rows, 12)
    return np.concatenate([score.predicted_c for score, _ in results])


def test_a_saved_model_teaches_what_the_houses_did(tmp_path):
    model = replace(source(season(), season(seed=1, heater=2.0)), tca=Tca(10, 1.0))
    saved = reopened(model_text(model), tmp_path)
    assert all(house.rows is None for house in saved.houses)
    for name in ("source", "bayes"):
        assert forecasts(name, saved) == pytest.approx(forecasts(name, model), abs=1e-7)


def test_writing_a_reopened_model_gives_the_same_file(tmp_path):
    text = model_text(replace(source(season()), final=LinearModel.persistence(INPUTS, 48)))
    assert model_text(reopened(text, tmp_path)) == text


def test_a_file_of_version_1_keeps_opening_and_keeps_its_meaning(tmp_path):
    """It was written from these two seasons, the second without slow sums. Never write it again."""
    old = reopened(Path(__file__).with_name("model-v1.json").read_text(), tmp_path)
    zone, seasons = Zone("room", (HEATING, OUTDOOR)), [season(seed=s)[:, [0, 1, 4]] for s in (0, 1)]
    first, second = source(*seasons, inputs=zone.inputs).houses
    fresh = replace(old, houses=(first, replace(second, slow=None)))
    for name in ("source", "bayes"):
        then, now = (forecasts(name, model, zone, seasons[0][:150]) for model in (old, fresh))
        assert then == pytest.approx(now, abs=1e-5)


@pytest.mark.parametrize(
    ("place", "value", "message"),
    [
        ("format_version", 2, "newer gotl"),
        ("houses", [], "houses"),
        ("houses.0.gram", [1.0], r"houses\.0\.gram: the upper triangle .* has 276 numbers"),
        ("houses.0.gram", [0.0] * 276, "at least one row"),
        ("houses.0.gram.0", -5.0, "damaged"),
        ("houses.0.gram.1", float("nan"), r"gram\.1"),
        ("houses.0.outlet_gram.0", "x", r"outlet_gram\.0"),
        ("houses.0.inputs.0.role", "solar", "heating as its first input"),
        ("houses.0.slow.gram", [1.0], r"slow\.gram: the upper triangle of this matrix has"),
        ("houses.0.slow.gram.1", 1e9, "damaged"),
        ("houses.0.slow.members", [[1.0]], r"slow\.members: each member must have"),
        ("final.coefficients", [1.0], "needs 22 coefficients, but has 1"),
    ],
)
def test_a_damaged_file_is_refused_with_the_place(tmp_path, place, value, message):
    part = data = to_data(replace(source(season()), final=LinearModel.persistence(INPUTS, 3)))
    *path, last = (int(key) if key.isdecimal() else key for key in place.split("."))
    for key in path:
        part = part[key]
    part[last] = value
    with pytest.raises(InputError, match=message):
        reopened(json.dumps(data), tmp_path)


def test_a_file_that_is_cut_short_is_refused(tmp_path):
    with pytest.raises(InputError, match="is not JSON, or is damaged"):
        reopened(model_text(source(season()))[:-200], tmp_path)
