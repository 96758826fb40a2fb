"""The service under load: its memory with many houses, and a step against the least it could cost.

The yardstick is an endpoint of the same server that only commits one row to the same file. Steps
and commits take turns, so that whatever slows the machine slows both.
"""

import argparse
import contextlib
import http.client
import json
import math
import multiprocessing
import os
import random
import socket
import statistics
import tempfile
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path

START = datetime(2024, 1, 1, tzinfo=UTC)
STEPS = 13  # so that each house plans seven times, and learns once
INPUTS = ["inlet_c", "outdoor_c", "solar_w", "presence"] + [
    {"name": f"{zone}_c", "role": "neighbour", "unit": "degC"} for zone in ("ground", "top")
]


def serve(listener: socket.socket, folder: Path, houses: int) -> None:
    import uvicorn
    from fastapi import Response

    from gotl.live.store import Store
    from gotl.service.app import make_app

    store = Store(folder)
    app = make_app(store, None, houses)
    with store.transaction() as db:
        db.execute("CREATE TABLE yardstick (time REAL)")

    @app.post("/commit")
    def commit() -> Response:
        with store.transaction() as db:
            db.execute("INSERT INTO yardstick VALUES (?)", (time.time(),))
        return Response(b"{}")

    uvicorn.Server(uvicorn.Config(app, log_level="warning")).run([listener])


def step_request(step: int, draw: random.Random) -> dict[str, object]:
    """The signals of the shipped house, with a whole forecast."""
    ahead = {
        "outdoor_c": [3 * math.sin(k / 8) + draw.random() for k in range(step, step + 13)],
        "solar_w": [500 * draw.random() for _ in range(13)],
        "setpoint_c": [21.0] * 13,
        "presence": [1.0] * 13,
        "price": [1.0] * 13,
    }
    measured = {name: draw.gauss(20.8, 0.1) for name in ("room_c", "ground_c", "top_c")}
    measured |= {name: ahead[name][0] for name in ("outdoor_c", "solar_w", "presence")}
    measured |= {"heating": step // 2 % 2, "inlet_c": 45.0, "outlet_c": draw.gauss(35, 1)}
    now = START + step * timedelta(minutes=30)
    return {"time": now.isoformat(), "zones": {"room": {"measured": measured, "forecast": ahead}}}


def seconds(connection: http.client.HTTPConnection, method: str, path: str, data: object) -> float:
    body, began = json.dumps(data).encode() if data else None, time.perf_counter()
    connection.request(method, path, body, {"Content-Type": "application/json"})
    response = connection.getresponse()
    text, ended = response.read(), time.perf_counter()
    if response.status >= 300:
        raise SystemExit(f"{method} {path}: {response.status} {text.decode()}")
    return ended - began


def peak_mb(pid: int | None) -> float:
    status = Path(f"/proc/{pid}/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e6


def measure(predictor: str, houses: int, folder: Path) -> None:
    with contextlib.ExitStack() as stack:
        listener = stack.enter_context(socket.socket(proto=socket.IPPROTO_TCP))
        listener.bind(("127.0.0.1", 0))
        listener.listen()
        state = Path(stack.enter_context(tempfile.TemporaryDirectory(dir=folder)))
        server = multiprocessing.get_context("spawn").Process(
            target=serve, args=(listener, state, houses)
        )
        server.start()
        stack.callback(server.join)
        stack.callback(server.terminate)
        connection = http.client.HTTPConnection(*listener.getsockname(), timeout=60)
        zones = [{"inputs": INPUTS, "full_flow_kg_s": 0.0787}]
        for house in range(houses):
            setup = {"settings": {"predictor": predictor}, "zones": zones}
            seconds(connection, "PUT", f"/houses/h{house}", setup)
        draw, rounds = random.Random(0), []
        for step in range(STEPS):
            pairs = [
                (
                    seconds(connection, "POST", f"/houses/h{house}/step", step_request(step, draw)),
                    seconds(connection, "POST", "/commit", None),
                )
                for house in range(houses)
            ]
            rounds.append(pairs)
        report(predictor, rounds, peak_mb(server.pid))


def report(predictor: str, rounds: list[list[tuple[float, float]]], memory_mb: float) -> None:
    steps, commits = zip(*(pair for pairs in rounds for pair in pairs), strict=True)
    step_s, commit_s = statistics.median(steps), statistics.median(commits)
    ratios = [step / commit for step, commit in zip(steps, commits, strict=True)]
    low, _, high = statistics.quantiles(ratios)
    print(f"Service, {len(rounds[0]):,} houses with `{predictor}`, {len(steps):,} steps")
    print(f"  peak memory     {memory_mb:.0f} MB")
    print(f"  median times    step {1e3 * step_s:.2f} ms, one-row commit {1e3 * commit_s:.2f} ms")
    print(
        f"  step / commit   {step_s / commit_s:.2f} of medians, quartiles {low:.2f} to {high:.2f}, "
        f"{sum(steps) / sum(commits):.2f} of means"
    )


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--houses", type=int, default=1000)
    parser.add_argument("--predictor", default="gotl,bayes", help="a list, with commas")
    parser.add_argument("--folder", type=Path, default=Path(), help="on the disk to measure")
    options = parser.parse_args(arguments)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as `gotl serve` does
    for predictor in options.predictor.split(","):
        measure(predictor, options.houses, options.folder)


if __name__ == "__main__":
    main()
