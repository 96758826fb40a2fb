"""A user's files in a result's folder stay as they are."""

import shutil
from pathlib import Path

import pytest

import gotl
from gotl.studies import own_files
from gotl.studies.run import FILES as RUN_FILES
from gotl.studies.sweep import FILES, store

FORMATS = Path(__file__).parents[1] / "formats"
# Written by the release that listed no files in its mark. Never write it again.
TWO_TARGETS = FORMATS / "version_2_sweep"
CHART = (TWO_TARGETS / "curves.pdf").read_bytes()


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.glob("[!.]*.*")}


def add(folder, files):
    for name, content in files.items():
        (folder / name).write_bytes(content)
    return files


def sweep(folder, text, targets=1, pdf=True):
    """What a sweep does to its folder."""
    names = (*store.further_charts(targets), *FILES)
    store.claim(folder, "sweep", names, pdf)
    files = {
        name: CHART if name.endswith(".pdf") else text for name in own_files.to_write(names, pdf)
    }
    store.publish(folder, "sweep", files)
    return files


def test_a_sweep_moves_only_the_files_that_it_wrote(tmp_path):
    users = add(tmp_path, {"curves-2024.pdf": CHART, "curves-3.svg": b"mine", "notes.txt": b"mine"})
    first = sweep(tmp_path, b'<g id="figure_1">', targets=2)
    users |= add(tmp_path, {"curves-2.svg": b"mine, in place of gotl's"})
    second = sweep(tmp_path, b"second")
    assert contents(tmp_path) == second | users
    assert contents(tmp_path / "earlier/1") == {n: first[n] for n in first.keys() - users.keys()}


@pytest.mark.parametrize("name", ["config.yaml", "report.html", "curves-2.pdf"])
def test_a_sweep_that_was_cut_short_does_not_go_on_over_a_users_file(tmp_path, name):
    store.claim(tmp_path, "sweep", FILES, pdf=True)
    users = add(tmp_path, {name: b"mine"})
    with pytest.raises(gotl.InputError, match=f"{name}: gotl has no record.*Move the file"):
        store.claim(tmp_path, "sweep", (*store.further_charts(2), *FILES), pdf=True)
    with pytest.raises(gotl.InputError, match="gotl has no record"):
        store.publish(tmp_path, "sweep", {name: "gotl's"})
    assert contents(tmp_path) == users


@pytest.mark.parametrize("stored", [FORMATS / "version_1_sweep", TWO_TARGETS], ids=["1", "2"])
@pytest.mark.parametrize("pdf", [False, True])
def test_a_releases_folder_goes_on_and_keeps_its_files_apart_from_the_users(tmp_path, stored, pdf):
    folder = Path(shutil.copytree(stored, tmp_path / "sweep"))
    users = add(folder, {"curves-2024.pdf": CHART, "curves-3.pdf": CHART})
    new = sweep(folder, b"new", pdf=pdf)
    assert contents(folder) == new | users
    assert contents(folder / "earlier/1") == contents(stored)


@pytest.mark.slow
def test_a_real_sweep_refuses_a_chart_in_its_way_before_the_work_and_then_goes_on(tmp_path):
    folder = Path(shutil.copytree(TWO_TARGETS, tmp_path / "sweep"))
    options = {"controller": "thermostat", "setpoint": 21, "jobs": 1, "out": folder}
    users = add(folder, {"curves-3.pdf": b"mine", "curves-2024.pdf": b"mine"})
    three = {"target.insulation": [0.5, 1, 2]}
    with pytest.raises(gotl.InputError, match=r"curves-3\.pdf"):
        gotl.sweep(folder / "config.yaml", vary=three, pdf=True, progress=pytest.fail, **options)
    gotl.sweep(folder / "config.yaml", **options)
    assert contents(folder).items() >= users.items()
    assert contents(folder / "earlier/1") == contents(TWO_TARGETS)
    assert len(list(folder.glob("runs/*/summary.json"))) == 3


@pytest.mark.parametrize("name", ["config.yaml", "summary.json", "report.html"])
@pytest.mark.parametrize("study", [gotl.run, gotl.predict])
def test_overwrite_does_not_reach_a_file_that_no_result_has_left(tmp_path, study, name):
    users = add(tmp_path, {name: b"{}"})
    with pytest.raises(gotl.InputError, match=f"{name}: gotl has no record"):
        study("exp3", days=2, out=tmp_path, overwrite=True, progress=pytest.fail)
    assert contents(tmp_path) == users


def test_a_comparison_does_not_replace_a_users_chart(tmp_path):
    users = add(tmp_path, {"summary.json": b'{"format_version": 1}', "bars.pdf": b"mine"})
    with pytest.raises(gotl.InputError, match=r"bars\.pdf: gotl has no record"):
        gotl.compare(*[FORMATS / "version_1"] * 2, out=tmp_path, overwrite=True, pdf=True)
    assert contents(tmp_path) == users


def test_pdfs_come_on_request_and_none_stays_beside_a_newer_chart(tmp_path):
    def compare(**options):
        gotl.compare(*[FORMATS / "version_1"] * 2, out=tmp_path, overwrite=True, **options)
        return contents(tmp_path).get("bars.pdf")

    assert compare(pdf=True).startswith(b"%PDF")
    assert compare() is None
    add(tmp_path, {"bars.pdf": b"mine"})
    assert compare() == b"mine"


def test_a_sweep_that_only_gains_pdfs_moves_nothing(tmp_path):
    sweep(tmp_path, b"same", pdf=False)
    assert sweep(tmp_path, b"same", pdf=True) == contents(tmp_path)
    assert not (tmp_path / "earlier").exists()


def test_a_result_replaces_the_earlier_ones_files_and_steps_aside_for_any_other(tmp_path):
    folder = Path(shutil.copytree(FORMATS / "version_1", tmp_path / "run"))
    add(folder, {"source-season.pdf": CHART})
    users = add(folder, {"source-week.pdf": b"mine", "trajectories.json": b"mine"})
    own, new = own_files.of_result(folder, RUN_FILES), {"summary.json": b"new"}
    assert own_files.save(folder, new | {"source-week.pdf": CHART}, True, own) == tmp_path / "run-2"
    assert own_files.save(folder, new, True, own) == folder
    assert contents(folder) == new | users


@pytest.mark.slow
def test_a_run_that_is_too_short_for_a_model_leaves_the_users_alone(tmp_path):
    options = {"days": 1, "out": tmp_path, "settings": {"step_minutes": 60}, "overwrite": True}
    for _ in range(2):
        users = add(tmp_path, {"model.json": b"mine", "source-week.svg": b"mine"})
        assert gotl.run("exp3", controller="thermostat", **options).folder == tmp_path
        assert contents(tmp_path).items() >= users.items()
