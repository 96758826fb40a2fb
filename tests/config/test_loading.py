import pytest

from gotl import InputError
from gotl.config.loading import load_config

PLAIN = "target: small-family\nsources: [dc-small-couple]\nmpc:\n  kappa: 1000\n"


def load(tmp_path, content, changes=None):
    file = tmp_path / "mine.yaml"
    file.write_bytes(content if isinstance(content, bytes) else content.encode())
    return load_config(file, changes)


@pytest.mark.parametrize(
    "content",
    [
        PLAIN.replace("\n", "\r\n"),
        PLAIN.encode("utf-8-sig"),
        PLAIN.encode("utf-16"),
        f"# für Mühldorf\n{PLAIN}".encode("latin-1"),
        PLAIN.replace("1000", "1e3"),
        PLAIN.replace("[dc-small-couple]", "dc-small-couple"),
        f"---\n{PLAIN}learning:\n",
    ],
)
def test_an_ordinary_file_equals_a_clean_one(tmp_path, content):
    assert load(tmp_path, content) == load(tmp_path, PLAIN)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PLAIN + "predicter: gotl", "predicter: unknown key. Did you mean 'predictor'"),
        (PLAIN.replace("1000", "-1"), "mpc.kappa: found -1"),
        (PLAIN.replace("1000", "1,5"), "decimal point"),
        (PLAIN.replace("1000", ".nan"), "mpc.kappa"),
        (PLAIN + "  kappa: 3", "kappa"),
        (PLAIN.replace("small-family", "smal-family"), "target: .*Did you mean 'small-family'"),
        (PLAIN.replace("small-family", "{weather: linz.epw}"), "there is no file .*linz.epw"),
        (PLAIN + "format_version: 2", "needs a newer gotl"),
        ("sources: []", "target: this key is required"),
        ("size: 3", "This key belongs in a house file"),
    ],
)
def test_a_wrong_file_is_named_with_its_key(tmp_path, content, message):
    with pytest.raises(InputError, match=f"mine.yaml.*{message}"):
        load(tmp_path, content)


def test_paths_in_a_file_start_at_it_and_those_in_options_at_the_working_directory(
    tmp_path, monkeypatch
):
    (tmp_path / "here").mkdir()
    (tmp_path / "house.yaml").write_text("size: 2")
    (tmp_path / "here/house.yaml").write_text("size: 4")
    monkeypatch.chdir(tmp_path / "here")
    assert load(tmp_path, "target: house.yaml").target.size == 2
    assert load(tmp_path, "target: house.yaml", {"target": "house.yaml"}).target.size == 4


def test_a_dump_loads_to_an_equal_config():
    changes = {"target.size": 2.5, "comfort.schedule": {"6:30": 21, "22:00": 18}, "heat_pump": {}}
    config = load_config("exp4", changes)
    assert load_config(config.dump()) == config
    assert config.comfort.schedule == {"06:30": 21, "22:00": 18}


def test_the_papers_beta_stays_only_with_the_papers_flow():
    def beta(**changes):
        return load_config("exp3", changes).mpc.beta_kw_k

    assert beta() == beta(target="small-family") == 0.3333
    assert beta(target={"flow_kg_s": 0.2}) is None
    assert beta(target={"flow_kg_s": 0.2}, **{"mpc.beta_kw_k": 0.3333}) == 0.3333


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"prices.feed_in": "8ct"}, "found '8ct', but it takes a number, with no unit"),
        ({"mpc.horizon": "24h"}, "it takes a whole number"),
        ({"tank": True}, "For the defaults, write {}"),
        ({"tank": False}, "To leave it out, write null"),
        ({"target.valves": "nope"}, "takes true, false or a list of storeys"),
    ],
)
def test_a_value_of_the_wrong_kind_is_told_what_would_work(changes, message):
    with pytest.raises(InputError, match=message):
        load_config("home", changes)


@pytest.mark.parametrize("changes", [{"prices.file": "p.csv"}, {"prices": {"file": "p.csv"}}])
def test_a_path_in_a_change_starts_at_the_working_directory(changes, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "p.csv").touch()
    assert load_config("exp3", changes).prices.file == tmp_path / "p.csv"
