"""Charts as files and as figures, and results in a notebook."""

import base64
import re
from xml.etree import ElementTree

import pandas as pd
import pytest
from matplotlib import pyplot

import gotl
from foreign_fmus import room_house

ROOM = {"controller": "programmable", "season": {"days": 2}}
PRICES = {"prices": {"schedule": {"00:00": 1}, "currency": "<b>$_$"}}


@pytest.fixture(scope="module")
def priced():
    return gotl.run(ROOM | {"target": room_house()}, settings=PRICES)


@pytest.fixture(autouse=True)
def _no_windows():
    pyplot.switch_backend("agg")
    yield
    pyplot.close("all")


def assert_charts_are_files(result):
    page = (result.folder / "report.html").read_text()
    assert page.count("<svg") == len(result.charts)
    for name in result.charts:
        svg, pdf = (result.folder / f"{name}.svg"), (result.folder / f"{name}.pdf").read_bytes()
        assert ElementTree.parse(svg).getroot().tag == "{http://www.w3.org/2000/svg}svg"
        assert svg.read_text().partition("<svg")[2] in page
        assert pdf.startswith(b"%PDF") and b"/FontFile2" in pdf and b"/Type3" not in pdf


@pytest.mark.slow
def test_each_chart_is_a_file_and_none_outlives_its_run(priced, tmp_path):
    priced.save(tmp_path, pdf=True)
    assert priced.charts == ("season", "week", "source-season", "source-week")
    assert_charts_are_files(priced)
    gotl.run(ROOM | {"target": room_house()}, out=tmp_path, overwrite=True)
    assert sorted(file.stem for file in tmp_path.glob("*.svg")) == ["season", "week"]
    assert not list(tmp_path.glob("*.pdf"))


@pytest.mark.slow
def test_the_other_studies_have_their_charts_too(priced, tmp_path):
    config = {"target": room_house(), "predictor": "target", "season": {"days": 2}}
    compared = gotl.compare(priced, priced, out=tmp_path / "compare", pdf=True)
    predicted = gotl.predict(config, predictor="target", out=tmp_path / "predict", pdf=True)
    for result in (compared, predicted):
        assert_charts_are_files(result)
        assert result.plot().axes
        assert "<img" in result._repr_html_()


@pytest.mark.slow
def test_a_sweep_has_a_chart_for_each_target_and_keeps_those_that_it_replaces(tmp_path):
    def sweep(*floors_m2):
        houses = [room_house(floor_m2=one) for one in floors_m2]
        options = {"controller": "thermostat", "setpoint": [20, 21], "jobs": 1, "out": tmp_path}
        return gotl.sweep(ROOM, target=houses, pdf=True, **options)

    both = sweep(50, 60)
    assert both.charts == ("curves", "curves-2")
    assert_charts_are_files(both)
    sweep(50, 60)
    assert not (tmp_path / "earlier").exists()
    sweep(50)
    assert [str(f.relative_to(tmp_path)) for f in tmp_path.rglob("curves-2.pdf")] == [
        "earlier/1/curves-2.pdf"
    ]


def test_plot_gives_pyplot_a_new_figure_of_the_results_own_numbers(priced):
    figure = priced.plot("week")
    assert pyplot.gcf() is figure is not priced.plot("week")
    lines = {line.get_label(): line.get_ydata().tolist() for line in figure.axes[0].lines}
    assert lines["programmable"] == priced.timeseries["room_c"].tolist()
    assert lines["thermostat"] == priced.baseline["room_c"].tolist()
    with pytest.raises(gotl.InputError, match=r"chart: found 'weak'. Did you mean 'week'"):
        priced.plot("weak")


def test_a_notebook_gets_the_table_and_the_first_chart_with_users_text_as_text(priced):
    shown = priced._repr_html_()
    assert "Cost, main zone (&lt;b&gt;$_$)" in shown
    (image,) = re.findall(r'src="data:image/svg\+xml;base64,(.*?)"', shown)
    assert "Heat, kWh a day" in base64.b64decode(image).decode()
    assert "room_c" in gotl.check(room_house())._repr_html_()


def test_the_baselines_series_is_that_of_a_run_under_the_baseline(priced):
    alone = gotl.run(ROOM | {"target": room_house()}, controller="thermostat", settings=PRICES)
    assert {"time", "room_c", "heat_kwh", "cost"} < set(priced.baseline)
    pd.testing.assert_frame_equal(priced.baseline, alone.timeseries[list(priced.baseline)])
