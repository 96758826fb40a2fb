"""Progress on standard error, and results on standard output."""

import contextlib
import re
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path

_REDRAW_S = 0.1
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


@contextlib.contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int], None]]:
    """In a log file it is a line at the start of each task, and then one a minute at most."""
    if not sys.stderr.isatty():
        yield _Lines()
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(),
    )
    # A thread that redraws by itself would take turns with the season loop, and slow it.
    console = Console(stderr=True)
    with progress.Progress(*columns, console=console, auto_refresh=False, transient=True) as bar:
        row, shown, drawn = bar.add_task("Preparing", total=None), "", 0.0

        def report(task: str, done: int, total: int) -> None:
            nonlocal shown, drawn
            if task != shown:
                bar.reset(row, description=_CONTROL.sub("?", task), total=total, completed=done)
                shown = task
            bar.update(row, completed=done, total=total)
            if time.monotonic() - drawn > _REDRAW_S:
                bar.refresh()
                drawn = time.monotonic()

        yield report


class _Lines:
    def __init__(self) -> None:
        self._task, self._said = "", 0.0

    def __call__(self, task: str, done: int, total: int) -> None:
        if task != self._task or time.monotonic() - self._said > 60:
            print(_CONTROL.sub("?", f"{task}: {done:,} of {total:,}"), file=sys.stderr, flush=True)
            self._task, self._said = task, time.monotonic()


def show(result: object, folder: Path | None = None) -> None:
    """Names from users' files reach the terminal as text, never as escape codes."""
    print(_CONTROL.sub("?", str(result)))
    if folder:
        print(f"\nReport: {folder / 'report.html'}")
