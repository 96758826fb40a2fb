import pandas as pd

from gotl.config.loading import load_config
from gotl.studies.sweep.grid import Grid, points


def configs(config, changes, **lists):
    lists = dict.fromkeys(Grid.__dataclass_fields__, ()) | {"controller": ["mpc"]} | lists
    lists |= {"cases": {}, "variants": {}}
    found = points(lambda more: load_config(config, changes | more), Grid(**lists))
    return {point.job.key: point.job.config for point in found}


def test_a_point_has_the_config_that_a_single_run_would_have():
    own = {"target": {"flow_kg_s": 0.15}, "predictor": "target", "mpc": {"beta_kw_k": 0.3333}}
    assert list(configs(own, {}, kappa=[100]).values()) == [load_config(own, {"mpc.kappa": 100})]
    changes = {"target.size": 2, "sources.0.size": 3}
    houses = {"target": "small-family", "sources": ["dc-small-family"]}
    lists = {"target": [houses["target"]], "source_sets": [houses["sources"]], "kappa": [100]}
    assert list(configs("exp3", changes, **lists).values()) == [
        load_config("exp3", changes | houses)
    ]


def test_the_usual_kappas_follow_the_price():
    found = configs("exp3", {"prices": {"schedule": {"00:00": 0.3}}})
    assert [config.mpc.kappa for config in found.values()] == [3, 6, 9, 15, 30, 90, 300]


def test_a_run_keeps_its_key_when_its_folder_moves(tmp_path):
    def keys(name, price):
        file = tmp_path / name / "prices.csv"
        file.parent.mkdir()
        hours = pd.date_range("2009-11-01", periods=200, freq="h")
        pd.DataFrame({"time": hours, "price": price}).to_csv(file, index=False)
        return configs("exp3", {"prices.file": file, "season.days": 7}, kappa=[100]).keys()

    assert keys("a", 1) == keys("b", 1) != keys("c", 2)
