"""Asks other integrations for their forecasts."""

import asyncio
import logging
from collections.abc import Awaitable
from typing import Any

from homeassistant.core import HomeAssistant

_LOGGER = logging.getLogger(__name__)
_TIMEOUT_S = 10


async def patiently(question: Awaitable[Any], source: str) -> dict[str, Any]:
    """The answer, or an empty one if it fails or takes long."""
    try:
        async with asyncio.timeout(_TIMEOUT_S):
            return dict(await question or {})
    except Exception as error:  # another integration's code, which must not stop the heating
        _LOGGER.debug("%s gives no answer: %r", source, error)
        return {}


async def ask(hass: HomeAssistant, domain: str, action: str, **data: Any) -> dict[str, Any]:
    """The response of an action, as `patiently` gives it."""
    call = hass.services.async_call(domain, action, data, blocking=True, return_response=True)
    return await patiently(call, f"{domain}.{action}")
