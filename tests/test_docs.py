"""The docs against the code."""

import re
import subprocess
import sys
import typing
from pathlib import Path

import pytest
import yaml

from gotl.config.base import Settings
from gotl.config.loading import load_config
from gotl.config.run import RunConfig

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_settings_page_has_every_key_with_its_default():
    sections = re.split(r"^## `?(\w+).*", (ROOT / "docs/settings.md").read_text(), flags=re.M)
    documented = dict(zip(sections[1::2], sections[2::2], strict=True))
    for name, section in RunConfig.model_fields.items():
        kinds = (section.annotation, *typing.get_args(section.annotation))
        if name in documented:
            kind = next(k for k in kinds if isinstance(k, type) and issubclass(k, Settings))
            rows = dict(re.findall(r"^\| `(\w+)` \| `?(.*?)`? \|", documented[name], re.M))
            assert list(rows) == list(kind.model_fields)
            for key, field in kind.model_fields.items():
                if isinstance(field.default, str | int | float):
                    assert yaml.safe_load(rows[key]) == field.default, key
        else:
            assert name == "format_version" or f"`{name}`" in documented["Top"]


@pytest.mark.slow
def test_the_python_example_runs(tmp_path):
    code = re.search(r"```python\n(.*?)```", (ROOT / "docs/running.md").read_text(), re.S)[1]
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)
    assert (tmp_path / "runs/mine/report.html").is_file()


@pytest.mark.slow
def test_the_transfer_example_runs(capsys):
    exec(re.search(r"```python\n(.*?)```", (ROOT / "docs/transfer.md").read_text(), re.S)[1], {})
    assert re.search(r"bayes_from_nothing +0\.\d+", capsys.readouterr().out)


@pytest.mark.slow
def test_the_gymnasium_example_runs(capsys):
    exec(re.search(r"```python\n(.*?)```", (ROOT / "docs/gymnasium.md").read_text(), re.S)[1], {})
    room_c, heat_kwh = map(float, capsys.readouterr().out.split())
    assert 18 < room_c < 24 and heat_kwh > 0


@pytest.mark.parametrize("file", sorted(ROOT.glob("examples/*.yaml")), ids=lambda file: file.name)
def test_an_example_config_changes_more_than_exp3s_houses(file):
    config = load_config(file)
    assert config.target == load_config("exp3").target
    assert config.model_dump(exclude_defaults=True).keys() - {"target", "sources"}
