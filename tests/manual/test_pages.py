"""What can be checked in the manual without running anything."""

import re
import shlex
import subprocess

import pytest
import typer
import yaml

from gotl.cli.commands import app
from gotl.config.loading import load_config
from manual.pages import DOCS, PAGES, ROOT, blocks, name

MAX_WORDS = 18_000


def anchors(page):
    prose = re.sub(r"^```.*?^```", "", page.read_text(), flags=re.DOTALL | re.MULTILINE)
    headings = re.findall(r"^#+ (.*)", prose, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [*PAGES, *ROOT.glob("examples/*.ipynb")], ids=name)
def test_every_link_leads_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_every_page_that_the_code_names_exists():
    folders = ["benchmarks", "configs", "controller", "custom_components", "docker", "idf"]
    search = ["grep", "-rIohE", r"\bdocs/[a-z/-]+\.md", *folders]
    named = subprocess.check_output(search, cwd=ROOT, text=True).split()
    assert [path for path in named if not (ROOT / path).is_file()] == []


def test_the_manual_stays_short_outside_the_reference():
    pages = [page for page in DOCS.rglob("*.md") if page.parent.name != "reference"]
    assert sum(len(page.read_text().split()) for page in pages) < MAX_WORDS


def test_every_command_that_is_shown_exists_with_its_options():
    commands = typer.main.get_command(app).commands
    written = [page for page in PAGES if page.name != "commands.md"]
    script = "".join(block for page in written for block in blocks(page, "sh"))
    lines = re.findall(r"^gotl (\w.*)", script.replace("\\\n", ""), re.MULTILINE)
    assert len(lines) > 30
    for line in lines:
        command, *arguments = shlex.split(line, comments=True)
        commands[command].make_context(command, arguments)


@pytest.mark.parametrize("page", ["whole-house.md", "heat-pump.md"])
def test_the_settings_in_a_guide_make_a_config(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "day-ahead.csv").touch()
    shown = [yaml.safe_load(block) for block in blocks(DOCS / "guides" / page, "yaml")]
    for settings in shown:
        assert load_config(shown[0] | settings).mpc.zones == "all"


@pytest.mark.parametrize("file", sorted(ROOT.glob("examples/*.yaml")), ids=lambda file: file.name)
def test_an_example_config_changes_more_than_exp3s_houses(file):
    config = load_config(file)
    assert config.target == load_config("exp3").target
    assert config.model_dump(exclude_defaults=True).keys() - {"target", "sources"}
