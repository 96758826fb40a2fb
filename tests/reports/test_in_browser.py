"""The reports in a real browser, wide and at a phone's width."""

import itertools
import re
import shlex
from pathlib import Path
from urllib.parse import unquote, urlparse

import pandas as pd
import pytest

import gotl
from foreign_fmus import room_house

pytestmark = pytest.mark.slow
_BOXES = """svg => [...svg.querySelectorAll("text")]
    .filter(text => /^κ |°C$/.test(text.textContent))
    .map(text => text.getBoundingClientRect().toJSON())"""


def sweep(out, **options):
    config = {"target": room_house(), "predictor": "target", "season": {"days": 3}}
    return gotl.sweep(config, kappa=[1, 10, 100], out=out, jobs=1, **options)


@pytest.fixture(scope="module")
def six(tmp_path_factory):
    return sweep(
        tmp_path_factory.mktemp("it's #6") / "s",
        controller=["mpc", "thermostat", "programmable"],
        vary={"mpc.horizon": [2, 4, 8, 12]},
        setback=1,
        preheat=1,
        at=2,
    )


@pytest.fixture(scope="module")
def folders(six, tmp_path_factory):
    top = tmp_path_factory.mktemp("pages")
    one = sweep(top / "one", controller="mpc")
    run = gotl.run("heat-pump", days=2, out=top / "run")
    runs = [six.folder / "runs" / name for name in six.runs["run"]]
    compared = gotl.compare(runs[:3], out=top / "compare")
    assert compared.summary["headings"] == ["κ 1", "κ 10", "κ 100"]
    assert "zones" in run.charts
    return [six.folder, one.folder, run.folder, compared.folder, runs[0]]


@pytest.mark.parametrize("width", [1200, 375])
def test_each_page_fits_and_its_links_lead_to_files(browser, folders, width):
    with browser.new_context(viewport={"width": width, "height": 800}) as context:
        page = context.new_page()
        for folder in folders:
            page.goto((folder / "report.html").as_uri())
            assert page.evaluate("document.documentElement.scrollWidth") <= width
            urls = page.locator("a").evaluate_all(
                "all => all.map(a => new URL(a.href.baseVal ?? a.href, document.baseURI).href)"
            )
            assert urls and all(Path(unquote(urlparse(url).path)).is_file() for url in urls)
            assert not re.search(r"`|_kwh|_k2|\bnan\b|None", page.locator("body").inner_text())


def test_a_point_leads_to_its_run_whose_command_gives_the_full_report(browser, six):
    with browser.new_context(viewport={"width": 375, "height": 800}) as context:
        page = context.new_page()
        page.goto((six.folder / "report.html").as_uri())
        assert page.locator("svg a").count() == len(six.runs)
        boxes = page.locator("svg").evaluate(_BOXES)
        assert len(boxes) >= 14
        for a, b in itertools.combinations(boxes, 2):
            is_beside = a["right"] <= b["left"] or b["right"] <= a["left"]
            assert is_beside or a["bottom"] <= b["top"] + 1 or b["bottom"] <= a["top"] + 1

        with context.expect_page() as opened:
            page.locator("svg a").last.click()
        folder = Path(unquote(urlparse(opened.value.url).path)).parent
        row = six.runs.set_index("run").loc[folder.name]
        *command, config = shlex.split(opened.value.locator("pre").inner_text())
    assert command == ["gotl", "run"] and folder.name.startswith("programmable-2")
    days, full = pd.read_csv(folder / "daily.csv"), gotl.run(config)
    assert full.summary["heat_kwh"] == row["heat_kwh"]
    by_day = full.timeseries.set_index("time")["heat_kwh"].resample("D").sum()
    assert days["heat_kwh"].tolist() == pytest.approx(by_day.tolist())
    assert days["objective"].sum() == pytest.approx(row["objective"])


def test_the_terminal_has_a_row_for_each_kappa_and_no_warning_of_the_cold_end(six):
    text = str(six)
    assert len(re.findall(r"^target, mpc.horizon=\d+ +(1|10|100) ", text, re.MULTILINE)) == 12
    assert "would fit" not in text
    for one in six.summary["advice"]:
        assert f"{one['curve']}: The knee is at κ = {one['knee']:g}." in text
