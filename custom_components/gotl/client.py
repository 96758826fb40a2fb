"""The requests to `gotl serve`."""

from http import HTTPStatus
from typing import Any

import aiohttp

Json = dict[str, Any]
_TIMEOUT = aiohttp.ClientTimeout(total=45, connect=10)


class ServiceError(Exception):
    """The service is away or has refused. The message says which, for the owner."""


class WrongToken(ServiceError):
    """The service does not accept the token."""


class Conflict(ServiceError):
    """The request contradicts what the service has stored."""


_REFUSALS: dict[int, type[ServiceError]] = {
    HTTPStatus.UNAUTHORIZED: WrongToken,
    HTTPStatus.CONFLICT: Conflict,
}


class Client:
    """One house of the service at `url`. Every method raises `ServiceError` if it fails."""

    def __init__(self, session: aiohttp.ClientSession, url: str, token: str, house: str) -> None:
        self._session, self.url, self._house = session, url, f"/houses/{house}"
        self._headers = {"Authorization": f"Bearer {token}"} if token else {}

    async def check(self) -> None:
        """Prove the address and the token, and change nothing."""
        await self._request("GET", "/houses", None, "houses")

    async def set_up(self, setup: Json) -> Json:
        """Create the house, or change its rooms and settings. Returns the service's view of it.

        The service refuses to replace every room at once, so such a house is begun anew.
        """
        try:
            return await self._request("PUT", self._house, setup, "latest")
        except Conflict as conflict:
            try:
                old = await self._request("GET", self._house, None, "zones")
            except ServiceError:
                raise conflict from None
            if {zone["name"] for zone in old["zones"]} & {zone["name"] for zone in setup["zones"]}:
                raise
        await self._request("DELETE", self._house, None, "")
        return await self._request("PUT", self._house, setup, "latest")

    async def learn(self, steps: list[Json]) -> None:
        """Send steps that are over."""
        await self._request("POST", f"{self._house}/history", {"steps": steps}, "steps")

    async def step(self, step: Json) -> Json:
        """The decisions for the step that begins."""
        return await self._request("POST", f"{self._house}/step", step, "zones")

    async def revise(self, revision: Json) -> Json:
        """New decisions for the step in force."""
        return await self._request("PATCH", f"{self._house}/step", revision, "zones")

    async def _request(self, method: str, path: str, body: Json | None, expected: str) -> Json:
        try:
            async with self._session.request(
                method,
                self.url + path,
                json=body,
                headers=self._headers,
                timeout=_TIMEOUT,
                allow_redirects=False,
            ) as response:
                status = response.status
                try:
                    answer = await response.json(content_type=None)
                except ValueError:
                    answer = None
        except TimeoutError:
            raise ServiceError("the request timed out") from None
        except (aiohttp.ClientError, ValueError) as error:
            raise ServiceError(f"the connection failed ({error})") from None
        answer = answer if isinstance(answer, dict) else {}
        if status < HTTPStatus.MULTIPLE_CHOICES and (expected in answer or not expected):
            return answer
        if "field" not in answer:
            raise ServiceError(f"the answer has status {status}, and is not one that gotl gives")
        kind = _REFUSALS.get(status, ServiceError)
        raise kind(f"the service refuses `{answer['field']}`: {answer.get('detail')}".rstrip("."))
