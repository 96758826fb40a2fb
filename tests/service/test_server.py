"""Starting and stopping."""

import contextlib
import sqlite3

import pytest

from gotl.core.errors import InputError, RunError
from gotl.live.store import FILE_NAME, FORMAT_VERSION, Store
from gotl.service.server import serve
from service.running import Server, ok


@pytest.fixture
def start(tmp_path):
    usual = {"host": "127.0.0.1", "port": 0, "state": tmp_path, "token": None, "max_houses": 1}
    return lambda **changed: serve(**usual | changed)


def test_it_listens_on_loopback_by_default(open_server):
    assert open_server.url.startswith("http://127.0.0.1:")


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "0"])
@pytest.mark.parametrize("token", [None, ""])
def test_any_other_address_needs_a_token(start, tmp_path, host, token):
    with pytest.raises(InputError, match="needs a token"):
        start(host=host, token=token)
    assert not list(tmp_path.iterdir())


def test_a_token_that_no_header_could_carry_is_refused(start):
    with pytest.raises(InputError, match="ASCII"):
        start(token="pass wört")


def test_a_port_in_use_is_one_message(start, open_server):
    with pytest.raises(RunError, match=f"{open_server.port} is in use"):
        start(port=open_server.port)


def test_a_second_server_on_the_same_state_is_refused(start, open_server):
    with pytest.raises(RunError, match="another `gotl serve`"):
        start(state=open_server.state)


def test_a_state_that_is_no_folder_or_no_database_is_refused_and_left_alone(start, tmp_path):
    file = tmp_path / FILE_NAME
    file.write_text("some notes " * 100)
    with pytest.raises(InputError, match="cannot be used as the state folder"):
        start(state=file)
    with pytest.raises(InputError, match="cannot be opened"):
        start()
    assert file.read_text() == "some notes " * 100


@pytest.mark.parametrize(
    ("pragma", "message"), [("user_version", "newer gotl"), ("application_id", "another program")]
)
def test_a_newer_or_foreign_database_is_refused(start, tmp_path, pragma, message):
    Store(tmp_path).close()
    with contextlib.closing(sqlite3.connect(tmp_path / FILE_NAME)) as db:
        db.execute(f"PRAGMA {pragma} = {FORMAT_VERSION + 1}")
    with pytest.raises(InputError, match=message):
        start()


def test_stopping_leaves_one_whole_file_in_a_private_folder(tmp_path):
    with Server(tmp_path / "new") as server, server.client() as api:
        ok(api.put("/houses/home", json={}))
        server.process.terminate()
        assert server.process.wait(30) == 0
    assert [file.name for file in server.state.iterdir()] == [FILE_NAME]
    assert server.state.stat().st_mode & 0o077 == 0
