"""Puts the web application together."""

import logging
from typing import Annotated, Any

from fastapi import FastAPI, Query, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import HTMLResponse
from prometheus_client import CONTENT_TYPE_LATEST
from starlette.exceptions import HTTPException

import gotl
from gotl.config.base import explain
from gotl.core.errors import GotlError
from gotl.live.houses import Houses
from gotl.live.store import Store
from gotl.service import reference, status
from gotl.service.gate import Gate
from gotl.service.metrics import Metrics, Timed
from gotl.service.refusals import Refusal, refusal_of
from gotl.service.routes import REFUSED, Health, house_routes

_log = logging.getLogger(__name__)


def make_app(
    store: Store, token: str | None, max_houses: int, ingress: str | None = None
) -> FastAPI:
    """The ASGI application for up to `max_houses` houses in `store`.

    With a `token`, every request but `/health` must carry it. Only Home Assistant's Supervisor,
    at the address `ingress`, gets the pages without it.
    """
    houses = Houses(store, max_houses)
    metrics = Metrics(houses)
    app = FastAPI(
        title="gotl",
        version=gotl.__version__,
        summary="Heating control that learns, and never forgets what it has learned.",
        docs_url=None,  # FastAPI's own pages load their scripts from the internet
        redoc_url=None,
        redirect_slashes=False,
        separate_input_output_schemas=False,
        generate_unique_id_function=lambda route: route.name,
        exception_handlers={
            GotlError: _refused,
            RequestValidationError: _invalid,
            HTTPException: _unanswered,
        },
    )
    app.include_router(house_routes(houses))

    @app.get("/health", openapi_extra={"security": []})
    async def health() -> Health:
        """Whether the service is up. It alone needs no token."""
        return Health()

    @app.get(
        "/metrics",
        response_class=Response,
        responses=REFUSED | {200: {"content": {"text/plain": {}}}},
    )
    def prometheus() -> Response:
        """Requests, and each zone's latest step, for Prometheus."""
        return Response(metrics.text(), media_type=CONTENT_TYPE_LATEST)

    @app.get("/", include_in_schema=False)
    def status_page(page: Annotated[int, Query(ge=1)] = 1, house: str = "") -> HTMLResponse:
        return status.page(houses, page, house)

    @app.get("/days", include_in_schema=False)
    def days_page(house: str = "") -> HTMLResponse:
        return status.days_page(houses, house)

    @app.get("/docs", include_in_schema=False)
    def reference_page() -> HTMLResponse:
        return reference.page(app.openapi())

    _complete_openapi(app, token)
    app.add_middleware(Gate, token=token, ingress=ingress)
    app.add_middleware(Timed, requests=metrics.requests)
    return app


def _complete_openapi(app: FastAPI, token: str | None) -> None:
    """Declare the token, and drop a config's default predictor, which no house gets unasked."""
    plain = app.openapi

    def openapi() -> dict[str, Any]:
        spec = plain()
        spec["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
        settings = spec["components"]["schemas"]["ControllerSettings"]["properties"]
        settings["predictor"].pop("default", None)
        return spec | {"security": [{"token": []}] if token else []}

    app.openapi = openapi  # type: ignore[method-assign]


async def _refused(request: Request, error: GotlError) -> Response:
    refusal = refusal_of(error)
    if refusal.status >= 500:
        _log.error("%s", refusal)
    return refusal.response()


async def _invalid(request: Request, invalid: RequestValidationError) -> Response:
    error = invalid.errors()[0]
    field, message = explain(error | {"loc": error["loc"][1:]})
    if error["type"] == "extra_forbidden":
        message = "unknown key. /docs lists the keys."
    return Refusal(422, field or "body", message).response()


async def _unanswered(request: Request, error: HTTPException) -> Response:
    if error.status_code == 400:
        return Refusal(400, "body", error.detail).response()
    field, headers = "path", error.headers
    if error.status_code == 405:
        field, pattern = "method", getattr(request.scope.get("route"), "path", "")
        # Starlette names only the methods of the first route with this path.
        if methods := request.app.openapi()["paths"].get(pattern):
            headers = {"Allow": ", ".join(methods).upper()}
    refusal = Refusal(
        error.status_code, field, f"{error.detail.lower()}. /docs lists the requests."
    )
    return refusal.response(headers)
