"""The diagnostics, the texts, and what hassfest and HACS ask of an integration."""

import json
import re

from homeassistant.const import Platform
from homeassistant.helpers.json import json_dumps
from PIL import Image

from custom_components.gotl.diagnostics import async_get_config_entry_diagnostics
from dialogs import INTEGRATION, TEXTS
from serving import TOKEN

MANIFEST = json.loads((INTEGRATION / "manifest.json").read_text())
SOURCE = "\n".join(path.read_text() for path in INTEGRATION.glob("*.py"))


def leaves(texts, path=""):
    if isinstance(texts, str):
        return {path: texts}
    return {k: v for key, part in texts.items() for k, v in leaves(part, f"{path}/{key}").items()}


async def test_the_diagnostics_have_the_plan_and_neither_token_nor_address(controlled, service):
    for is_away in (False, True):
        if is_away:
            service.kill()
            await controlled.live(minutes=30)
        text = json_dumps(
            await async_get_config_entry_diagnostics(controlled.hass, controlled.entry)
        )
        found = json.loads(text)
        assert (TOKEN in text, "127.0.0.1" in text) == (False, False)
        assert len(found["answer"]["zones"]["Bath"]["plan"]["heating"]) == 48
        assert found["stored"]["as_found"]["number.supply"] == 42
        assert bool(found["failure"]) == is_away


def test_german_has_every_text_with_the_same_placeholders():
    english = leaves(TEXTS)
    german = leaves(json.loads((INTEGRATION / "translations/de.json").read_text()))
    assert german.keys() == english.keys()
    for key, text in english.items():
        assert set(re.findall(r"{.*?}", german[key])) == set(re.findall(r"{.*?}", text)), key
    for text in (*english.values(), *german.values()):
        assert not re.search(r"://|<[a-z]|'{|^\s|\s$", text)  # hassfest refuses these


def test_every_notice_and_error_has_a_use():
    errors = {*TEXTS["config"]["error"], *TEXTS["issues"]}
    assert [key for key in errors if f'"{key}"' not in SOURCE] == []


def test_the_manifest_is_sorted_and_names_what_is_imported():
    assert list(MANIFEST) == ["domain", "name", *sorted(MANIFEST.keys() - {"domain", "name"})]
    imported = set(re.findall(r"from homeassistant\.components\.(\w+)", SOURCE))
    assert imported - {*Platform, "diagnostics"} <= set(MANIFEST["after_dependencies"])


def test_it_brings_its_icons():
    for name, size in (("icon.png", 256), ("icon@2x.png", 512)):
        with Image.open(INTEGRATION / "brand" / name) as icon:
            assert icon.size == (size, size)
    icons = json.loads((INTEGRATION / "icons.json").read_text())["entity"]
    assert all(keys.keys() <= TEXTS["entity"][domain].keys() for domain, keys in icons.items())
