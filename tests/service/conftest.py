import pytest

from service.running import Server


@pytest.fixture(scope="session")
def shared_server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("state")) as server:
        yield server


@pytest.fixture
def api(shared_server):
    """A client of a real server that has no houses."""
    with shared_server.client() as client:
        yield client
        for house in client.get("/houses").json()["houses"]:
            client.delete(f"/houses/{house}")
