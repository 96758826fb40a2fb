"""The forms, as the front end gets them."""

import json
from pathlib import Path

from homeassistant.helpers import config_validation
from probatio import to_field_list

INTEGRATION = Path(__file__).parents[1] / "custom_components/gotl"
TEXTS = json.loads((INTEGRATION / "translations/en.json").read_text())


class Dialog:
    """Every form that it sees must be one that the front end can draw, and have its texts."""

    def __init__(self, manager, texts, result):
        self._manager, self._texts = manager, texts
        self._show(result)

    async def answer(self, **answers):
        self._show(await self._manager.async_configure(self.result["flow_id"], answers))
        return self.result.get("errors") or None

    def _show(self, result):
        self.result = result
        if result["type"] == "abort":
            assert result["reason"] in self._texts["abort"]
        if result["type"] == "form":
            schema, serializer = result["data_schema"], config_validation.custom_serializer
            fields = to_field_list(schema, custom_serializer=serializer) if schema else []
            self.fields = {field["name"]: field for field in fields}
            _check_labels(fields, self._texts["step"][result["step_id"]])
            assert set(result["errors"].values()) <= self._texts["error"].keys()


def _check_labels(fields, texts):
    plain = {field["name"] for field in fields if "schema" not in field}
    assert plain == texts.get("data", {}).keys() >= texts.get("data_description", {}).keys()
    for section in (field for field in fields if "schema" in field):
        assert "default" not in section  # the front end would show it in place of the fields' own
        _check_labels(section["schema"], texts["sections"][section["name"]])


async def begin(hass, source="user", data=None):
    flows = hass.config_entries.flow
    result = await flows.async_init("gotl", context={"source": source}, data=data)
    return Dialog(flows, TEXTS["config"], result)


async def house_dialog(house):
    flows = house.hass.config_entries.options
    return Dialog(flows, TEXTS["options"], await flows.async_init(house.entry.entry_id))


async def room_dialog(house, **context):
    flows = house.hass.config_entries.subentries
    result = await flows.async_init(
        (house.entry.entry_id, "room"), context={"source": "user"} | context
    )
    return Dialog(flows, TEXTS["config_subentries"]["room"], result)
