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
from homeassistant.const import CONF_HOST, CONF_NAME, CONF_PORT, CONF_TOKEN, CONF_URL
from homeassistant.core import callback
from homeassistant.helpers import instance_id
from homeassistant.helpers.aiohttp_client import async_get_clientsession
from homeassistant.helpers.service_info.hassio import HassioServiceInfo
from homeassistant.util import slugify
from yarl import URL

from . import checks, forms, storage
from .client import Client, ServiceError, WrongToken
from .const import APP, DOMAIN, HOUSE_ID, MAX_ROOMS, ROOM

Answers = dict[str, Any] | None


class GotlFlow(ConfigFlow, domain=DOMAIN):
    """There is one entry. The manifest does not say so, which would keep discovery from it."""

    VERSION = storage.VERSION

    def __init__(self) -> None:
        self._service: dict[str, Any] = {}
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
        if self.source == SOURCE_USER and self._async_current_entries(include_ignore=False):
            return self.async_abort(reason="single_instance_allowed")
        errors: checks.Errors = {}
        cause = ""
        if user_input and CONF_URL in user_input:
            url = user_input[CONF_URL].strip()
            url = (url if "://" in url else f"http://{url}").rstrip("/")
            self._service = {CONF_URL: url, CONF_TOKEN: user_input.get(CONF_TOKEN, "").strip()}
            errors, cause = await self._try_service()
            if not errors and self.source == SOURCE_USER:
                return await self.async_step_house()
            if not errors:
                moved = {} if url == self._entry().data[CONF_URL] else {APP: None}
                return self.async_update_and_abort(
                    self._entry(), data_updates=self._service | moved
                )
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

    async def async_step_hassio(self, discovery_info: HassioServiceInfo) -> ConfigFlowResult:
        """The app tells its address and token at each start.

        Its slug is the unique id. With the announcement's, uninstalling the app would delete the
        entry with all its rooms.
        """
        config, slug = discovery_info.config, discovery_info.slug
        try:
            url = URL.build(scheme="http", host=config[CONF_HOST], port=int(config[CONF_PORT]))
            self._service = {CONF_URL: str(url), CONF_TOKEN: str(config[CONF_TOKEN]), APP: slug}
        except (KeyError, TypeError, ValueError):
            return self.async_abort(reason="wrong_discovery")
        await self.async_set_unique_id(slug)
        for entry in self._async_current_entries(include_ignore=False):
            if entry.data.get(APP) == slug:
                return self._moved(entry, "already_configured")
        self._abort_if_unique_id_configured()
        return await self.async_step_hassio_confirm()

    async def async_step_hassio_confirm(self, user_input: Answers = None) -> ConfigFlowResult:
        """Set a house up with the app, or move the one that has another service to it."""
        entries = self._async_current_entries(include_ignore=False)
        errors, cause = ({}, "") if user_input is None else await self._try_service()
        if user_input is not None and not errors:
            return self._moved(entries[0], "moved") if entries else await self.async_step_house()
        return self.async_show_form(
            step_id="hassio_move" if entries else "hassio_confirm",
            errors={"base": next(iter(errors.values()))} if errors else {},
            description_placeholders={"cause": cause},
        )

    async_step_hassio_move = async_step_hassio_confirm

    async def async_step_house(self, user_input: Answers = None) -> ConfigFlowResult:
        errors = {}
        if user_input:
            self._options = forms.as_stored(self.hass, user_input)
            if not (errors := await checks.house_errors(self.hass, self._options, [])):
                return await self.async_step_room()
        schema = self.add_suggested_values_to_schema(forms.house(self.hass), user_input)
        return self.async_show_form(step_id="house", data_schema=schema, errors=errors)

    async def async_step_room(self, user_input: Answers = None) -> ConfigFlowResult:
        errors = {}
        if user_input:
            room = forms.as_stored(self.hass, user_input)
            if not (errors := checks.room_errors(self.hass, room, self._rooms, self._options)):
                self._rooms.append(room)
                return await self.async_step_more()
        schema = self.add_suggested_values_to_schema(forms.room(self.hass, named=True), user_input)
        return self.async_show_form(step_id="room", data_schema=schema, errors=errors)

    async def async_step_more(self, user_input: Answers = None) -> ConfigFlowResult:
        choices = ["room", "finish"] if len(self._rooms) < MAX_ROOMS else ["finish"]
        return self.async_show_menu(step_id="more", menu_options=choices)

    async def async_step_finish(self, user_input: Answers = None) -> ConfigFlowResult:
        """The house's id is the same for every entry of this installation, and for no other's."""
        if self._async_current_entries(include_ignore=False):
            return self.async_abort(reason="single_instance_allowed")
        title, instance = self.hass.config.location_name, await instance_id.async_get(self.hass)
        rooms = [
            ConfigSubentryData(data=room, subentry_type=ROOM, title=room[CONF_NAME], unique_id=None)
            for room in self._rooms
        ]
        data = self._service | {HOUSE_ID: f"{slugify(title)[:40] or 'home'}-{instance[:6]}"}
        return self.async_create_entry(
            title=title, data=data, options=self._options, subentries=rooms
        )

    async def _try_service(self) -> tuple[checks.Errors, str]:
        """The errors, and the cause that their text names."""
        url, token = self._service[CONF_URL], self._service[CONF_TOKEN]
        try:
            await Client(async_get_clientsession(self.hass), url, token, "").check()
        except WrongToken:
            return {CONF_TOKEN: "wrong_token"}, ""
        except ServiceError as error:
            return {"base": "no_service"}, str(error)
        return {}, ""

    def _moved(self, entry: ConfigEntry, reason: str) -> ConfigFlowResult:
        return self.async_update_and_abort(
            entry, unique_id=self.unique_id, data_updates=self._service, reason=reason
        )

    def _entry(self) -> ConfigEntry:
        return self.hass.config_entries.async_get_known_entry(self.context["entry_id"])


class HouseFlow(OptionsFlow):
    async def async_step_init(self, user_input: Answers = None) -> ConfigFlowResult:
        entry, errors = self.config_entry, {}
        if user_input:
            options = forms.as_stored(self.hass, user_input)
            rooms: list[checks.Answers] = [room.data for room in entry.subentries.values()]
            if not (errors := await checks.house_errors(self.hass, options, rooms)):
                return self.async_create_entry(data=options)
        shown = user_input or forms.as_shown(self.hass, entry.options)
        schema = self.add_suggested_values_to_schema(forms.house(self.hass), shown)
        return self.async_show_form(step_id="init", data_schema=schema, errors=errors)


class RoomFlow(ConfigSubentryFlow):
    async def async_step_user(self, user_input: Answers = None) -> SubentryFlowResult:
        if len(self._get_entry().subentries) >= MAX_ROOMS:
            return self.async_abort(reason="too_many_rooms")
        errors = {}
        if user_input:
            room = forms.as_stored(self.hass, user_input)
            if not (errors := self._errors(room, None)):
                return self.async_create_entry(title=room[CONF_NAME], data=room)
        schema = self.add_suggested_values_to_schema(forms.room(self.hass, named=True), user_input)
        return self.async_show_form(step_id="user", data_schema=schema, errors=errors)

    async def async_step_reconfigure(self, user_input: Answers = None) -> SubentryFlowResult:
        subentry, errors = self._get_reconfigure_subentry(), {}
        if user_input:
            room = forms.as_stored(self.hass, user_input) | {CONF_NAME: subentry.data[CONF_NAME]}
            if not (errors := self._errors(room, subentry.subentry_id)):
                return self.async_update_and_abort(self._get_entry(), subentry, data=room)
        shown = user_input or forms.as_shown(self.hass, subentry.data)
        schema = self.add_suggested_values_to_schema(forms.room(self.hass, named=False), shown)
        return self.async_show_form(step_id="reconfigure", data_schema=schema, errors=errors)

    def _errors(self, room: Mapping[str, Any], own_id: str | None) -> checks.Errors:
        entry = self._get_entry()
        others: list[Mapping[str, Any]] = [
            other.data for key, other in entry.subentries.items() if key != own_id
        ]
        return checks.room_errors(self.hass, room, others, entry.options)
