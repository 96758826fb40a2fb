"""Runs jobs in worker processes on this machine."""

import contextlib
import os
import re
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from multiprocessing import Pipe
from pathlib import Path
from typing import Any

from gotl.studies.sweep.jobs import Job

Answer = dict[str, Any] | str  # a run's summary, or why there is none
Workers = Callable[[Sequence[Job]], Iterator[tuple[Job, Answer]]]  # yields as the jobs finish
_RUNS_PER_PROCESS = 50  # EnergyPlus leaks a little in each run
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_START_S = 120.0


class _Process:
    """A worker process. One from `multiprocessing` would run the caller's script again."""

    def __init__(self) -> None:
        self._scratch = tempfile.TemporaryDirectory(prefix="gotl-", ignore_cleanup_errors=True)
        self._log = Path(self._scratch.name, "log")
        self._connection, theirs = Pipe()
        with theirs, self._log.open("ab") as log:
            self.child = subprocess.Popen(
                [sys.executable, "-P", "-m", "gotl.studies.sweep.worker", str(theirs.fileno())],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                pass_fds=[theirs.fileno()],
                env=os.environ | _ONE_THREAD | {"TMPDIR": self._scratch.name},
                start_new_session=True,  # Ctrl-C is for the parent alone
            )
        self._connection.send(sys.path)
        self.runs = 0

    def run(self, job: Job, timeout_s: float) -> Answer:
        patience_s = timeout_s if self.runs else max(timeout_s, _START_S)
        self.runs += 1
        os.truncate(self._log, 0)
        try:
            self._connection.send(job)
            while self._connection.poll(patience_s):
                kind, content = self._connection.recv()
                if kind != "alive":
                    return content
                patience_s = timeout_s
        except (EOFError, OSError):
            return f"The run crashed with {self._ending()}.{self._last_words()}"
        self.child.send_signal(signal.SIGUSR1)
        self._ending()
        return f"The run hung: no progress in {timeout_s:g} s (--timeout).{self._last_words()}"

    def _ending(self) -> str:
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.child.wait(2)
        self.child.kill()
        status = self.child.wait()
        return (
            f"signal {-status}, {signal.strsignal(-status)}" if status < 0 else f"status {status}"
        )

    def _last_words(self) -> str:
        text = self._log.read_text(encoding="utf-8", errors="replace")
        if place := re.search(r'Current thread.*\n +File "(.*)", line (\d+) in (.*)', text):
            return f" It was in {place[3]} ({place[1]}, line {place[2]})."
        last = text.strip().rpartition("\n")[2][:300]
        return f" Its last output: {last}" if last else ""

    def close(self) -> None:
        self.child.kill()
        self.child.wait()
        self._connection.close()
        self._scratch.cleanup()


class Pool:
    """Any number of threads may call `run` at once. Each gets a process."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle: list[_Process] = []
        self._busy: set[_Process] = set()
        self._closed = False

    def run(self, job: Job, timeout_s: float) -> Answer:
        with self._lock:
            if self._closed:
                return "The sweep was stopped."
            process = self._idle.pop() if self._idle else _Process()
            self._busy.add(process)
        answer: Answer = ""
        try:
            answer = process.run(job, timeout_s)
        finally:
            with self._lock:
                self._busy.remove(process)
                sound = isinstance(answer, dict) and process.runs < _RUNS_PER_PROCESS
                if sound and not self._closed:
                    self._idle.append(process)
                else:
                    process.close()
        return answer

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for process in self._busy:
                process.child.kill()  # its thread wakes, and cleans up
            while self._idle:
                self._idle.pop().close()


def cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


@contextlib.contextmanager
def workers_here(at_once: int, timeout_s: float) -> Iterator[Workers]:
    """Processes on this machine, which serve one batch of jobs after another."""

    def run(jobs: Sequence[Job]) -> Iterator[tuple[Job, Answer]]:
        waiting = {threads.submit(pool.run, job, timeout_s): job for job in jobs}
        for future in as_completed(waiting):
            yield waiting.pop(future), future.result()

    with ThreadPoolExecutor(at_once) as threads, contextlib.closing(Pool()) as pool:
        yield run
