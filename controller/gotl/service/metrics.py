"""What Prometheus scrapes."""

import time
from collections.abc import Iterator

from prometheus_client import CollectorRegistry, Histogram, ProcessCollector, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from gotl.core.errors import GotlError
from gotl.core.signals import HOT_WATER, SURPLUS, TANK_C
from gotl.live.answers import StepAnswer
from gotl.live.houses import Houses

_METHODS = ("GET", "PUT", "POST", "PATCH", "DELETE")
_OF_ZONES = {
    "room_celsius": "Measured room temperature",
    "setpoint_celsius": "Set point",
    "heating_ratio": "Fraction of full output that was asked for",
    "alpha": "Weight of the source model",
    "guard": "1 while the guard decides",
    "faults": "Number of faults in the latest step",
}
_OF_HOUSES = {
    "supply_celsius": "Supply temperature that was asked for",
    "tank_celsius": "Temperature of the hot-water tank",
    "tank_setpoint_celsius": "Set point of the tank",
    "tank_guard": "1 while the guard decides for the tank",
    "hot_water_ratio": "Share of the last step in which hot water was made",
    "surplus_watts": "Solar power beyond the household's own use in the last step",
}


class Metrics(Collector):
    def __init__(self, houses: Houses) -> None:
        self._houses, self._registry = houses, CollectorRegistry()
        self.requests = Histogram(
            "gotl_request_seconds",
            "Time to answer a request",
            ("method", "route", "status"),
            registry=self._registry,
            buckets=(0.002, 0.01, 0.05, 0.25, 1, 5),
        )
        ProcessCollector(registry=self._registry)
        self._registry.register(self)

    def text(self) -> bytes:
        """All metrics, in Prometheus's text format."""
        return generate_latest(self._registry)

    def collect(self) -> Iterator[GaugeMetricFamily]:
        """The gauges of each house's latest step."""
        ids = self._houses.ids()
        stepped = GaugeMetricFamily(
            "gotl_last_step_timestamp_seconds", "Start of the latest step", labels=("house",)
        )
        gauges = [
            GaugeMetricFamily(f"gotl_{name}", about, labels=("house", "zone"))
            for name, about in _OF_ZONES.items()
        ]
        of_houses = [
            GaugeMetricFamily(f"gotl_{name}", about, labels=("house",))
            for name, about in _OF_HOUSES.items()
        ]
        damaged = GaugeMetricFamily(
            "gotl_damaged", "1 if the set-up or the latest answer cannot be read", labels=("house",)
        )
        for id, step in self._latest_steps(ids):
            if step is None:
                damaged.add_metric((id,), 1)
                continue
            stepped.add_metric((id,), step.time.timestamp())
            for gauge, value in zip(of_houses, _of_house(step), strict=True):
                if value is not None:
                    gauge.add_metric((id,), value)
            for name, zone in step.zones.items():
                room_c, guarded = zone.measured.get("room_c"), zone.decided_by == "guard"
                values = (
                    room_c,
                    zone.setpoint_c,
                    zone.heating,
                    zone.alpha,
                    guarded,
                    len(zone.faults),
                )
                for gauge, value in zip(gauges, values, strict=True):
                    if value is not None:
                        gauge.add_metric((id, name), value)
        yield GaugeMetricFamily("gotl_houses", "Houses set up", len(ids))
        yield from (stepped, damaged, *of_houses, *gauges)

    def _latest_steps(self, ids: list[str]) -> Iterator[tuple[str, StepAnswer | None]]:
        for id in ids:
            try:
                yield from ((id, step) for step in self._houses.recent(id, 1))
            except GotlError:
                yield id, None


def _of_house(step: StepAnswer) -> tuple[float | None, ...]:
    """The values of `_OF_HOUSES`, with None for what the house does not have."""
    tank, surplus_kw = step.tank, step.house.get(SURPLUS)
    return (
        step.supply_c,
        step.house.get(TANK_C),
        tank.setpoint_c if tank else None,
        tank.decided_by == "guard" if tank else None,
        step.house.get(HOT_WATER),
        None if surplus_kw is None else 1000 * surplus_kw,
    )


class Timed:
    """Middleware that records each request's duration in `requests`.

    Labels are route patterns, never paths, so that their number is bounded.
    """

    def __init__(self, app: ASGIApp, requests: Histogram) -> None:
        self._app, self._requests = app, requests

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        began, status = time.perf_counter(), 500

        async def note(message: Message) -> None:
            nonlocal status
            status = message.get("status", status)
            await send(message)

        try:
            await self._app(scope, receive, note)
        finally:
            method = scope["method"] if scope["method"] in _METHODS else "other"
            route = getattr(scope.get("route"), "path", "")
            self._requests.labels(method, route, status).observe(time.perf_counter() - began)
