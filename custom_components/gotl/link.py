"""Keeps the house in the service up to date, and holds its latest answer."""

from datetime import datetime

from . import readings
from .client import Client, Json, ServiceError
from .const import MEMORY, STEP
from .steps import Steps
from .timeline import step_start

_BATCH = 24  # past steps in a request


class Link:
    """The service's side of the house.

    Attributes:
        answer: The service's latest.
        failure: What went wrong since, if anything.
    """

    def __init__(self, client: Client, steps: Steps) -> None:
        self.client, self._steps = client, steps
        self.answer: Json | None = None
        self.failure: ServiceError | None = None
        self._setup: Json | None = None
        self._revision: Json | None = None
        self._reached: datetime | None = None  # the service's latest step

    def answer_at(self, now: datetime) -> Json | None:
        """The answer, if it is for the step that holds `now` and nothing has failed since."""
        is_current = self._revision is not None and self._reached == step_start(now)
        return self.answer if is_current and not self.failure else None

    def fail(self, error: ServiceError) -> None:
        """The service may have lost the house, or have taken a step whose answer did not come."""
        self.failure, self._setup, self._revision = error, None, None

    async def update(self, now: datetime, setup: Json, revision: Json) -> None:
        """Send whatever the service lacks: the set-up, missed steps, this step, or a change.

        Raises `ServiceError` if a request fails.
        """
        start, is_retuned = step_start(now), setup != self._setup
        if is_retuned:
            latest = (await self.client.set_up(setup))["latest"]
            self._setup, self._reached = setup, latest and readings.time(latest["time"])
        if self._reached != start:
            await self._catch_up(start)
            self.answer = await self.client.step(self._steps.present(now, revision))
        elif is_retuned or revision != self._revision:
            self.answer = await self.client.revise(revision)
        self._reached, self._revision, self.failure = start, revision, None

    async def _catch_up(self, start: datetime) -> None:
        first = max(self._reached + STEP, start - MEMORY) if self._reached else start - MEMORY
        times = [first + k * STEP for k in range((start - first) // STEP)]
        for i in range(0, len(times), _BATCH):
            if past := [step for t in times[i : i + _BATCH] if (step := self._steps.past(t))]:
                await self.client.learn(past)
