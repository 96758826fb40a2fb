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
    """The houses of this service."""

    houses: list[str] = Field(description="Ids of all houses.")


class Health(BaseModel):
    """The answer of a running service."""

    status: Literal["ok"] = Field("ok", description="Always `ok`.")


class Problem(BaseModel):
    """Why a request was refused. A refused request changes nothing."""

    field: str = Field(
        description="Where the problem is: a dotted path in the body, such as "
        "`zones.living.measured.room`, or the name of a header or parameter.",
    )
    detail: str = Field(description="What is wrong, and what would work.")


ID_PATTERN = r"^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$"
Id = Annotated[
    str,
    Path(pattern=ID_PATTERN, description="Id of the house, which you choose.", examples=["home"]),
]
Count = Annotated[
    int, Query(ge=1, le=limits.MOST_STEPS, description="Number of answers to return.")
]
Replace = Annotated[bool, Query(description="Whether an existing house may be overwritten.")]
REFUSED: dict[int | str, dict[str, Any]] = {
    "4XX": {"model": Problem, "description": "The request was refused. `field` says where."}
}
_WRITES = REFUSED | {
    507: {"model": Problem, "description": "The disk is full or failed. Nothing has changed."}
}
_CREATES = _WRITES | {201: {"model": HouseView, "description": "A new house was created."}}


class _JsonRequest(Request):
    async def json(self) -> Any:
        """Quicker than the standard parser, limited in depth, and it refuses broken Unicode."""
        try:
            return from_json(await self.body())
        except ValueError as error:
            raise HTTPException(400, f"the body is not valid JSON: {error}.") from None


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
        """Set up a house. An existing house takes the new settings, zones and inputs, and each zone
        that stays keeps what it has learned. If no zone stays, or a zone gets another source, the
        answer is 409."""
        new = houses.put(id, setup)
        return _json(houses.view(id), 201 if new else 200)

    @router.post("/{id}/step", response_model=StepAnswer, responses=_WRITES)
    def step(id: Id, step: Step) -> Response:
        """Send measurements and forecasts, and get the decisions for the coming step. The step is
        saved to disk before it is answered. A repeated request gets the same answer, and is
        learned from only once. Other values for the same time get 409. A step that a later one
        has overtaken by up to 6 hours gets the latest answer with `late`, and an older one 409."""
        return _json(houses.step(id, step))

    @router.patch("/{id}/step", response_model=StepAnswer, responses=_WRITES)
    def revise(id: Id, revision: Revision) -> Response:
        """Decide the current step again, after a set point, a window or the settings have changed.
        The answer replaces the stored one, and nothing is learned. A `time` outside the latest
        step gets 409."""
        return _json(houses.revise(id, revision))

    @router.post("/{id}/history", responses=_WRITES)
    def learn(id: Id, past: Past) -> Learned:
        """Send past steps for the house to learn from. Send them before the next live step,
        because nothing is learned from steps older than the house's latest. Their energy is
        counted in any case, and only once. A long history can take minutes."""
        return Learned(steps=houses.learn(id, past))

    @router.get("", responses=REFUSED)
    def list_houses() -> HouseList:
        """List the ids of all houses."""
        return HouseList(houses=houses.ids())

    @router.get("/{id}", response_model=HouseView, responses=REFUSED)
    def read(id: Id) -> Response:
        """Get a house's settings, models and latest answer."""
        return _json(houses.view(id))

    @router.patch("/{id}", response_model=HouseView, responses=_WRITES)
    def retune(id: Id, change: Retune) -> Response:
        """Change some settings, and keep what was learned. The next step makes a new plan."""
        houses.retune(id, change)
        return _json(houses.view(id))

    @router.get("/{id}/history", response_model=History, responses=REFUSED)
    def history(id: Id, steps: Count = 48) -> Response:
        """Get the answers of the latest steps."""
        return _json(houses.history(id, steps))

    @router.get("/{id}/days", responses=REFUSED)
    def days(id: Id) -> Days:
        """Get the energy and cost of each day. A step counts on the local day on which it began,
        whether it was answered or sent as history."""
        return Days(days=houses.days(id, datetime.now(UTC)))

    @router.get("/{id}/saving", responses=REFUSED)
    def saving(id: Id) -> SavingView:
        """Get the saving that a trial shows, and how it was estimated. The result stays until a
        trial with another `start` is set."""
        return houses.saving(id)

    @router.get("/{id}/state", response_model=Export, responses=REFUSED)
    def export(id: Id) -> Response:
        """Export the whole house, as a backup or to move it to another service."""
        return _json(houses.export(id))

    @router.put("/{id}/state", response_model=HouseView, responses=_CREATES)
    def import_house(id: Id, export: Export, replace: Replace = False) -> Response:
        """Import an exported house. To overwrite an existing one, add `?replace=true`."""
        new = houses.load(id, export, replace)
        return _json(houses.view(id), 201 if new else 200)

    @router.delete("/{id}", status_code=204, responses=_WRITES)
    def delete(id: Id) -> None:
        """Delete a house and all that it has learned."""
        houses.delete(id)

    return router
