import pytest

from live.conftest import houses  # noqa: F401
from service.running import TOKEN, Server


@pytest.fixture(scope="session")
def open_server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("state")) as server:
        yield server


@pytest.fixture(scope="session")
def locked_server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("state"), "--max-houses", "2", token=TOKEN) as server:
        yield server


def _emptied_afterwards(server):
    with server.client() as client:
        yield client
        for house in client.get("/houses").json()["houses"]:
            client.delete(f"/houses/{house}")


@pytest.fixture
def api(open_server):
    """A client of a real server that has no houses and no token."""
    yield from _emptied_afterwards(open_server)


@pytest.fixture
def locked_api(locked_server):
    """The same with a token, which the client sends."""
    yield from _emptied_afterwards(locked_server)
