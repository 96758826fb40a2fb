import shutil
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

import gotl
from gotl.core.cache import cached


@pytest.fixture(autouse=True)
def root(tmp_path, monkeypatch):
    monkeypatch.setenv("GOTL_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


def fill(folder):
    (folder / "inner").mkdir()
    (folder / "inner/data").write_text("whole")


def cut_in_half(file):
    file.write_bytes(file.read_bytes()[: file.stat().st_size // 2])


@pytest.mark.parametrize(
    "damage",
    [
        lambda entry: (entry / "inner/data").unlink(),
        lambda entry: cut_in_half(entry / "inner/data"),
        lambda entry: (entry / "inner/data").write_bytes(bytes(5)),
        lambda entry: [file.unlink() for file in entry.rglob("*") if file.is_file()],
        lambda entry: [cut_in_half(file) for file in entry.rglob("*") if file.is_file()],
        lambda entry: (shutil.rmtree(entry), entry.touch()),
    ],
    ids=["missing", "truncated", "zeroed", "all missing", "all truncated", "no folder"],
)
def test_a_damaged_entry_is_rebuilt_once_however_many_ask(root, damage):
    damage(cached("kind", "key", fill))
    fills = []

    def read(_):
        entry = cached("kind", "key", lambda folder: fills.append(fill(folder)))
        return (entry / "inner/data").read_text()

    with ThreadPoolExecutor(4) as threads:
        assert set(threads.map(read, range(8))) == {"whole"}
    assert len(fills) == 1
    assert [path.name for path in (root / "kind").iterdir()] == ["key"]


def test_an_interrupted_fill_leaves_nothing(root):
    def interrupted(folder):
        fill(folder)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        cached("kind", "key", interrupted)
    assert not list((root / "kind").iterdir())


@pytest.mark.slow
def test_a_run_gives_the_same_result_after_every_kind_of_entry_was_damaged(root):
    before = gotl.run("exp3", source="fleet", days=1)
    assert {kind.name for kind in root.iterdir()} >= {"energyplus", "fmus", "seasons", "weather"}
    for entry in root.glob("*/*"):
        file = next(file for file in sorted(entry.rglob("[!.]*")) if file.is_file())
        shutil.copy(file, root / "copy").replace(file)  # the old library may still be mapped
        cut_in_half(file)
    pd.testing.assert_frame_equal(
        gotl.run("exp3", source="fleet", days=1).timeseries, before.timeseries
    )
