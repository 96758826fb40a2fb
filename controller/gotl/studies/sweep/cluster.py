"""Runs jobs on a Dask cluster. Input files travel with them, so no disk need be shared."""

import contextlib
import hashlib
import uuid
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from gotl.core.cache import cached, digest
from gotl.core.errors import InputError, RunError
from gotl.core.version import VERSION
from gotl.studies.provenance import users_files
from gotl.studies.sweep.jobs import Job
from gotl.studies.sweep.pool import Answer, Pool, Workers

_CONNECT_S = 15
_WAIT_FOR_WORKERS_S = 120
_POOLS: dict[str, Pool] = {}  # on a worker: one for each sweep


@contextlib.contextmanager
def workers_there(address: str, timeout_s: float) -> Iterator[Workers]:
    """The workers of the scheduler at `address`, which serve one batch of jobs after another."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            "this option needs Dask. In the checkout, run: pip install '.[cluster]'",
            key="--scheduler",
        ) from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"no Dask scheduler answers at {address}: {error}", key="--scheduler"
        ) from None
    sweep, waiting = uuid.uuid4().hex, dict[Any, Job]()

    def run(jobs: Sequence[Job]) -> Iterator[tuple[Job, Answer]]:
        waiting.update(_submit(client, jobs, sweep, timeout_s))
        for future in distributed.as_completed(list(waiting), loop=client.loop):
            try:
                answer = future.result()
            except BaseException as error:
                if isinstance(error, KeyboardInterrupt):
                    raise
                answer = f"Dask lost the run: {type(error).__name__}: {error}"
            yield waiting.pop(future), answer

    with client:
        try:
            client.wait_for_workers(1, timeout=_WAIT_FOR_WORKERS_S)
            if (theirs := set(client.run(_version).values())) != {VERSION}:
                raise RunError(f"the workers run gotl {', '.join(theirs)}, not {VERSION}")
        except Exception as error:  # Dask passes on whatever a worker raised
            raise RunError(f"The cluster at {address} cannot be used: {error}") from None
        try:
            yield run
        finally:
            if client.status == "running":
                client.cancel(list(waiting))
                client.run(_end, sweep, on_error="ignore")


def _submit(client: Any, jobs: Sequence[Job], sweep: str, timeout_s: float) -> dict[Any, Job]:
    sent: dict[Path, Any] = {}
    waiting = {}
    with warnings.catch_warnings():
        # Scattered data would be lost with its worker. In the graph it is not.
        warnings.filterwarnings("ignore", "Sending large graph")
        for job in jobs:
            paths = users_files(job.config)
            for path in set(paths) - sent.keys():
                sent[path] = client.submit(bytes, path.read_bytes())
            files = {str(path): sent[path] for path in paths}
            future = client.submit(_run, sweep, job, files, timeout_s, key=f"run-{sweep}{job.key}")
            waiting[future] = job
    return waiting


def _version() -> str:
    return VERSION


def _run(sweep: str, job: Job, files: Mapping[str, bytes], timeout_s: float) -> Answer:
    def fill(root: Path) -> None:
        for name, content in files.items():
            path = root / Path(name).relative_to("/")
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)

    key = digest({name: hashlib.sha256(content).hexdigest() for name, content in files.items()})
    here = replace(job, config=job.config.with_files_at(cached("received", key, fill)))
    # A plugin's module is on the client's disk.
    sent = (replace(one, importable=False) if one.data else one for one in job.plugins)
    here = replace(here, plugins=tuple(sent))
    return _POOLS.setdefault(sweep, Pool()).run(here, timeout_s)


def _end(sweep: str) -> None:
    """The pool stays, closed, so that a task that starts late does nothing."""
    _POOLS.setdefault(sweep, Pool()).close()
