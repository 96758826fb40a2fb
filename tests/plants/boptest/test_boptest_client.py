import json
import socket
import time

import pytest

import gotl
from gotl.config.houses import load_house
from gotl.core.errors import InputError, RunError
from gotl.plants.boptest.client import Client

TRACEBACK = (
    'Failed to advance: Traceback (most recent call last):\n  File "a.py"\nCVodeError: stiff\n.'
)


def answer(status, message, payload=None):
    return status, json.dumps({"status": status, "message": message, "payload": payload})


def run(server, controller="thermostat", **keys):
    return gotl.run("boptest", target=server.house(**keys), days=1, controller=controller)


@pytest.mark.parametrize(
    ("route", "fault", "message"),
    [
        ("advance", answer(500, TRACEBACK), "`advance` with status 500: Failed to advance: CVodeE"),
        ("advance", answer(400, "Bad Request", "'step'"), "status 400: 'step'"),
        ("advance", answer(200, "End of period.", {}), "period has ended early"),
        ("advance", answer(200, "Done.", {"time": 5}), "another program"),
        ("advance", (400, '{"errors": [{"msg": "Invalid testid: 1"}]}'), "no longer has this test"),
        ("advance", (500, "Timeout for request: '7'"), "status 500: Timeout for request"),
        ("advance", (502, "<html>Bad Gateway</html>"), r"as BOPTEST does \(status 502\)"),
        ("results", answer(200, "Done.", {"time": [0, None]}), "without a finite time"),
        ("forecast", answer(200, "Done.", {"time": [0]}), "without a finite TDryBul"),
        ("forecast", answer(200, "Done.", [1]), "does not answer `forecast` as BOPTEST does"),
    ],
)
def test_a_failure_in_the_run_is_named_and_the_test_is_stopped(server, route, fault, message):
    server.faults[route] = lambda number: fault if number == 2 else None
    with pytest.raises(RunError, match=message):
        run(server)
    assert len(server.bodies(route)) == 2  # above all, `advance` is never repeated
    assert server.asked[-1][0] == "stop"


def test_a_late_answer_ends_the_run(server):
    server.faults["inputs"] = lambda _: time.sleep(1.5) or (500, "too late")
    with pytest.raises(RunError, match=r"has not answered `\w+` in 1s \(`timeout`\)"):
        run(server, timeout="1s")


@pytest.mark.parametrize("error", [ZeroDivisionError, KeyboardInterrupt])
def test_the_test_is_stopped_when_the_controller_fails_or_is_interrupted(server, error):
    class Failing:
        def step(self, measurement, forecasts):
            assert server.tests
            raise error

    with pytest.raises((RunError, error)):
        run(server, Failing())
    assert not server.tests


def test_a_test_that_finds_no_worker_is_taken_out_of_the_queue(server):
    house = load_house(server.house(queue_timeout="0.05s"))
    first = Client(house)
    with pytest.raises(RunError, match=r"no free worker for 0\.05s"):
        Client(house)
    assert len(server.tests) == 1
    first.stop()


def test_a_queued_test_is_waited_for(server):
    server.faults["status"] = lambda number: (200, '"Queued"') if number < 3 else None
    Client(load_house(server.house())).stop()
    assert len(server.bodies("status")) == 3


def test_a_server_without_the_asynchronous_select_is_asked_with_the_plain_one(server):
    server.faults["select-async"] = lambda _: (404, "Not Found")
    Client(load_house(server.house())).stop()
    assert [route for route, _ in server.asked] == ["select-async", "select", "stop"]


def test_a_server_that_is_not_boptest_is_told_apart(server):
    routes = ("select-async", "select", "testcases")
    server.faults = dict.fromkeys(routes, lambda _: (404, "<html>"))
    with pytest.raises(InputError, match="The server lists no test cases"):
        run(server)
    server.faults = dict.fromkeys(routes, lambda _: (200, "<html>"))
    with pytest.raises(RunError, match="does not answer `select` as BOPTEST does"):
        run(server)


def test_a_server_that_is_not_running_is_named():
    with socket.socket() as ours:  # bound, and not listening
        ours.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{ours.getsockname()[1]}"
        with pytest.raises(RunError, match=f"{url} cannot be reached: Connection refused"):
            gotl.check({"boptest": url, "testcase": "bestest_hydronic"})
