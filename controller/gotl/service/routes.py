"""The operations on houses."""

from collections.abc import Callable, Coroutine
from datetime import UTC, datetime
from typing import Annotated, Any, Literal

from fastapi import APIRouter, HTTPException, Path, Query, Request, Response
from fastapi.routing import APIRoute
from pydantic import BaseModel, Field
from pydantic_core import from_json

from gotl.live import limits
from gotl.live.answers import Days, Export, History, HouseView, Learned, SavingView, StepAnswer
from gotl.live.bodies import HouseSetup, Past, Retune, Revision, Step
from gotl.live.houses import Houses


class HouseList(BaseModel):
    houses: list[str]


class Health(BaseModel):
    status: Literal["ok"] = "ok"


class Problem(BaseModel):
    """Why a request was refused."""

    field: str = Field(description="The dotted place in the body, a header or a parameter")
    detail: str


ID_PATTERN = r"^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$"
Id = Annotated[str, Path(pattern=ID_PATTERN, description="Of your choice", examples=["home"])]
REFUSED: dict[int | str, dict[str, Any]] = {
    "4XX": {"model": Problem, "description": "Refused; `field` says where"}
}
_WRITES = REFUSED | {507: {"model": Problem, "description": "The disk refused; nothing changed"}}
_CREATES = _WRITES | {201: {"model": HouseView, "description": "The house is new"}}


class _JsonRequest(Request):
    async def json(self) -> Any:
        """Quicker than the standard parser, limited in depth, and it refuses broken Unicode."""
        try:
            return from_json(await self.body())
        except ValueError as error:
            raise HTTPException(400, f"it is not JSON: {error}.") from None


class _JsonRoute(APIRoute):
    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handler = super().get_route_handler()

        async def handle(request: Request) -> Response:
            return await handler(_JsonRequest(request.scope, request.receive))

        return handle


def _json(body: bytes, status: int = 200) -> Response:
    return Response(body, status, media_type="application/json")


def house_routes(houses: Houses) -> APIRouter:
    """The routes under `/houses`. Their docstrings are the API's reference."""
    router = APIRouter(prefix="/houses", route_class=_JsonRoute)

    @router.put("/{id}", response_model=HouseView, responses=_CREATES)
    def set_up(id: Id, setup: HouseSetup) -> Response:
        """Set a house up. If it exists, it takes these settings, zones and inputs, and each zone
        that stays keeps what it has learned."""
        new = houses.put(id, setup)
        return _json(houses.view(id), 201 if new else 200)

    @router.post("/{id}/step", response_model=StepAnswer, responses=_WRITES)
    def step(id: Id, step: Step) -> Response:
        """Learn from a measurement, and decide the coming step. It is on the disk before it is
        answered. A repeat gets the same answer; other values for the same time get 409."""
        return _json(houses.step(id, step))

    @router.patch("/{id}/step", response_model=StepAnswer, responses=_WRITES)
    def revise(id: Id, revision: Revision) -> Response:
        """Decide the step in force again, after a set point, a window or the settings have
        changed. Nothing is learned."""
        return _json(houses.revise(id, revision))

    @router.post("/{id}/history", responses=_WRITES)
    def learn(id: Id, past: Past) -> Learned:
        """Learn from steps that are over. Those that the house has passed teach it nothing, but
        their energy counts, unless it already does."""
        return Learned(steps=houses.learn(id, past))

    @router.get("", responses=REFUSED)
    def list_houses() -> HouseList:
        """The id of every house."""
        return HouseList(houses=houses.ids())

    @router.get("/{id}", response_model=HouseView, responses=REFUSED)
    def read(id: Id) -> Response:
        """A house's settings, models and latest step."""
        return _json(houses.view(id))

    @router.patch("/{id}", response_model=HouseView, responses=_WRITES)
    def retune(id: Id, change: Retune) -> Response:
        """Change settings and keep what was learned. The next step makes a new plan."""
        houses.retune(id, change)
        return _json(houses.view(id))

    @router.get("/{id}/history", response_model=History, responses=REFUSED)
    def history(id: Id, steps: Annotated[int, Query(ge=1, le=limits.MOST_STEPS)] = 48) -> Response:
        """The answers of the latest steps."""
        return _json(houses.history(id, steps))

    @router.get("/{id}/days", responses=REFUSED)
    def days(id: Id) -> Days:
        """The energy and the cost of each day, from answered steps and from the history."""
        return Days(days=houses.days(id, datetime.now(UTC)))

    @router.get("/{id}/saving", responses=REFUSED)
    def saving(id: Id) -> SavingView:
        """What a trial shows that gotl saves, and how that was estimated."""
        return houses.saving(id)

    @router.get("/{id}/state", response_model=Export, responses=REFUSED)
    def export(id: Id) -> Response:
        """The whole house, for a backup or another service."""
        return _json(houses.export(id))

    @router.put("/{id}/state", response_model=HouseView, responses=_CREATES)
    def import_house(id: Id, export: Export, replace: bool = False) -> Response:
        """Go on from an export. Overwriting a house takes `replace=true`."""
        new = houses.load(id, export, replace)
        return _json(houses.view(id), 201 if new else 200)

    @router.delete("/{id}", status_code=204, responses=_WRITES)
    def delete(id: Id) -> None:
        """Remove a house and all that it has learned."""
        houses.delete(id)

    return router
