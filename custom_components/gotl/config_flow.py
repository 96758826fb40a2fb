"""The set-up: the service, the house, and then each room."""

from collections.abc import Mapping
from typing import Any

from homeassistant.config_entries import (
    SOURCE_USER,
    ConfigEntry,
    ConfigFlow,
    ConfigFlowResult,
    ConfigSubentryData,
    ConfigSubentryFlow,
    OptionsFlow,
    SubentryFlowResult,
)
from homeassistant.const import CONF_NAME, CONF_TOKEN, CONF_URL
from homeassistant.core import callback
from homeassistant.helpers import instance_id
from homeassistant.helpers.aiohttp_client import async_get_clientsession
from homeassistant.util import slugify

from . import forms
from .client import Client, ServiceError, WrongToken
from .const import DOMAIN, HOUSE_ID, MAX_ROOMS, ROOM

Answers = dict[str, Any] | None


class GotlFlow(ConfigFlow, domain=DOMAIN):
    def __init__(self) -> None:
        self._service: dict[str, str] = {}
        self._options: dict[str, Any] = {}
        self._rooms: list[Mapping[str, Any]] = []

    @staticmethod
    @callback
    def async_get_options_flow(config_entry: ConfigEntry) -> OptionsFlow:
        return HouseFlow()

    @classmethod
    @callback
    def async_get_supported_subentry_types(
        cls, config_entry: ConfigEntry
    ) -> dict[str, type[ConfigSubentryFlow]]:
        return {ROOM: RoomFlow}

    async def async_step_user(self, user_input: Answers = None) -> ConfigFlowResult:
        """The service's address and token. It is also where they are changed later."""
        errors, cause = {}, ""
        if user_input and CONF_URL in user_input:
            url = user_input[CONF_URL].strip()
            url = (url if "://" in url else f"http://{url}").rstrip("/")
            token = user_input.get(CONF_TOKEN, "").strip()
            try:
                await Client(async_get_clientsession(self.hass), url, token, "").check()
            except WrongToken:
                errors[CONF_TOKEN] = "wrong_token"
            except ServiceError as error:
                errors["base"], cause = "no_service", str(error)
            else:
                self._service = {CONF_URL: url, CONF_TOKEN: token}
                if self.source == SOURCE_USER:
                    return await self.async_step_house()
                return self.async_update_and_abort(self._entry(), data_updates=self._service)
        if not user_input and self.source != SOURCE_USER:
            user_input = dict(self._entry().data)
        return self.async_show_form(
            step_id="user",
            data_schema=self.add_suggested_values_to_schema(forms.SERVICE, user_input),
            errors=errors,
            description_placeholders={"cause": cause},
        )

    async def async_step_reauth(self, entry_data: Mapping[str, Any]) -> ConfigFlowResult:
        return await self.async_step_user()

    async def async_step_reconfigure(self, user_input: Answers = None) -> ConfigFlowResult:
        return await self.async_step_user()

    async def async_step_house(self, user_input: Answers = None) -> ConfigFlowResult:
        errors = forms.house_errors(self.hass, user_input, []) if user_input else {}
        if user_input and not errors:
            self._options = forms.house_as_stored(self.hass, user_input)
            return await self.async_step_room()
        schema = self.add_suggested_values_to_schema(forms.house(self.hass), user_input)
        return self.async_show_form(step_id="house", data_schema=schema, errors=errors)

    async def async_step_room(self, user_input: Answers = None) -> ConfigFlowResult:
        errors = {}
        if user_input:
            room = user_input | {CONF_NAME: forms.tidy_name(user_input[CONF_NAME])}
            if not (errors := forms.room_errors(self.hass, room, self._rooms, self._options)):
                self._rooms.append(room)
                return await self.async_step_more()
        schema = self.add_suggested_values_to_schema(forms.room(named=True), user_input)
        return self.async_show_form(step_id="room", data_schema=schema, errors=errors)

    async def async_step_more(self, user_input: Answers = None) -> ConfigFlowResult:
        choices = ["room", "finish"] if len(self._rooms) < MAX_ROOMS else ["finish"]
        return self.async_show_menu(step_id="more", menu_options=choices)

    async def async_step_finish(self, user_input: Answers = None) -> ConfigFlowResult:
        """The house's id is the same for every entry of this installation, and for no other's."""
        title, instance = self.hass.config.location_name, await instance_id.async_get(self.hass)
        rooms = [
            ConfigSubentryData(data=room, subentry_type=ROOM, title=room[CONF_NAME], unique_id=None)
            for room in self._rooms
        ]
        data = self._service | {HOUSE_ID: f"{slugify(title)[:40] or 'home'}-{instance[:6]}"}
        return self.async_create_entry(
            title=title, data=data, options=self._options, subentries=rooms
        )

    def _entry(self) -> ConfigEntry:
        return self.hass.config_entries.async_get_known_entry(self.context["entry_id"])


class HouseFlow(OptionsFlow):
    async def async_step_init(self, user_input: Answers = None) -> ConfigFlowResult:
        entry = self.config_entry
        rooms = [room.data for room in entry.subentries.values()]
        errors = forms.house_errors(self.hass, user_input, rooms) if user_input else {}
        if user_input and not errors:
            return self.async_create_entry(data=forms.house_as_stored(self.hass, user_input))
        shown = user_input or forms.house_as_shown(self.hass, entry.options)
        schema = self.add_suggested_values_to_schema(forms.house(self.hass), shown)
        return self.async_show_form(step_id="init", data_schema=schema, errors=errors)


class RoomFlow(ConfigSubentryFlow):
    async def async_step_user(self, user_input: Answers = None) -> SubentryFlowResult:
        if len(self._get_entry().subentries) >= MAX_ROOMS:
            return self.async_abort(reason="too_many_rooms")
        errors = {}
        if user_input:
            room = user_input | {CONF_NAME: forms.tidy_name(user_input[CONF_NAME])}
            if not (errors := self._errors(room, None)):
                return self.async_create_entry(title=room[CONF_NAME], data=room)
        schema = self.add_suggested_values_to_schema(forms.room(named=True), user_input)
        return self.async_show_form(step_id="user", data_schema=schema, errors=errors)

    async def async_step_reconfigure(self, user_input: Answers = None) -> SubentryFlowResult:
        subentry, errors = self._get_reconfigure_subentry(), {}
        if user_input:
            room = user_input | {CONF_NAME: subentry.data[CONF_NAME]}
            if not (errors := self._errors(room, subentry.subentry_id)):
                return self.async_update_and_abort(self._get_entry(), subentry, data=room)
        shown = user_input or subentry.data
        schema = self.add_suggested_values_to_schema(forms.room(named=False), shown)
        return self.async_show_form(step_id="reconfigure", data_schema=schema, errors=errors)

    def _errors(self, room: Mapping[str, Any], own_id: str | None) -> forms.Errors:
        entry = self._get_entry()
        others: list[Mapping[str, Any]] = [
            other.data for key, other in entry.subentries.items() if key != own_id
        ]
        return forms.room_errors(self.hass, room, others, entry.options)
