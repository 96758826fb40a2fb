"""Does a sweep's runs, batch by batch, and each of them once."""

import contextlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from gotl.core.signals import Array
from gotl.simulation.loop import Progress
from gotl.studies.sweep import store
from gotl.studies.sweep.jobs import Job
from gotl.studies.sweep.pool import Workers


class Runner:
    """Keeps finished runs in `folder`. `workers` is entered when the first run is missing."""

    def __init__(
        self,
        folder: Path,
        workers: contextlib.AbstractContextManager[Workers],
        stack: contextlib.ExitStack,
        progress: Progress,
    ) -> None:
        self._folder, self._idle, self._stack, self._progress = folder, workers, stack, progress
        self._workers: Workers | None = None
        self.summaries: dict[str, dict[str, Any]] = {}  # by the job's key; empty if it failed
        self.errors: dict[str, str] = {}

    def daily_objective(self, job: Job) -> Array | None:
        """Of a job that has been run. It is None if that failed, or has no objective."""
        return store.daily_objective(self._folder, job, self.summaries[job.key])

    def run(self, jobs: Iterable[Job], task: str) -> None:
        """Do the jobs that have no answer yet. The progress counts all runs so far."""
        missing = {}
        for job in jobs:
            if job.key not in self.summaries:
                if summary := store.load(self._folder, job):
                    self.summaries[job.key] = summary
                else:
                    missing[job.key] = job
        total = len(self.summaries) + len(missing)
        if total:
            self._progress(task, len(self.summaries), total)
        if not missing:
            return
        self._workers = self._workers or self._stack.enter_context(self._idle)
        for job, answer in self._workers(list(missing.values())):
            if isinstance(answer, str):
                self.errors[job.key], self.summaries[job.key] = answer, {}
            else:
                self.summaries[job.key] = store.keep(self._folder, job, answer)
            self._progress(task, len(self.summaries), total)
