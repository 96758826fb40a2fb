"""Who gets in."""

import httpx
import pytest

from service.running import TOKEN, ok, refusal


@pytest.fixture
def stranger(locked_server):
    with httpx.Client(base_url=locked_server.url, trust_env=False) as client:
        yield client


def test_with_a_token_everything_but_health_needs_it(locked_server, stranger):
    with locked_server.client() as owner:
        paths = ok(owner.get("/openapi.json"))["paths"]
    requests = [(method, path.format(id="home")) for path in paths for method in paths[path]]
    requests += [
        ("get", path) for path in ("/", "/days", "/docs", "/openapi.json", "/health/", "/nothing")
    ]
    statuses = {request: stranger.request(*request).status_code for request in requests}
    assert statuses.pop(("get", "/health")) == 200
    assert set(statuses.values()) == {401}


@pytest.mark.parametrize(
    "offered", ["Bearer", f"Bearer {TOKEN}x", f"Bearer {TOKEN[:-1]}", TOKEN, "Basic ?", "Bearer ü"]
)
def test_a_wrong_token_is_refused(stranger, offered):
    response = stranger.get("/houses", headers={"Authorization": offered.encode()})
    assert refusal(response) == (401, "Authorization")


def test_a_browser_is_refused_with_a_page_and_a_program_with_json(stranger, api):
    accept = {"Accept": "text/html, */*"}
    page = stranger.get("/", headers=accept)
    assert (page.status_code, "Password:" in page.text) == (401, True)
    assert page.headers["WWW-Authenticate"].startswith("Basic")
    assert refusal(stranger.get("/houses", headers=accept)) == (401, "Authorization")
    page = api.get("/", headers=accept | {"Host": "gotl.example"})
    assert (page.status_code, "Open gotl as localhost" in page.text) == (403, True)


def test_the_token_serves_as_a_password_and_under_any_host_name(stranger):
    assert stranger.get("/", auth=("anyone", TOKEN), headers={"Host": "gotl.example"}).is_success


@pytest.mark.parametrize(
    ("headers", "field"),
    [
        ({"Host": "rebound.example"}, "Host"),
        ({"Host": "127.0.0.1.rebound.example:8000"}, "Host"),
        ({"Origin": "https://elsewhere.example"}, "Origin"),
        ({"Origin": "null"}, "Origin"),
        ({"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}, "Sec-Fetch-Site"),
    ],
)
def test_a_request_that_a_foreign_page_made_is_refused(api, headers, field):
    assert refusal(api.put("/houses/home", json={}, headers=headers)) == (403, field)
    assert ok(api.get("/houses"))["houses"] == []


@pytest.mark.parametrize("host", ["localhost:8000", "[::1]:8000", "127.0.0.1"])
def test_every_name_of_loopback_is_answered(api, host):
    assert api.get("/houses", headers={"Host": host, "Origin": f"http://{host}"}).is_success


@pytest.mark.parametrize("headers", [{}, {"Content-Type": "text/plain"}])
def test_a_body_must_be_declared_as_json(api, headers):
    assert refusal(api.put("/houses/home", content="{}", headers=headers)) == (415, "Content-Type")


def test_the_number_of_houses_is_limited(locked_server):
    with locked_server.client() as api:
        assert [api.put(f"/houses/{id}", json={}).status_code for id in "aba"] == [201, 201, 200]
        export = ok(api.get("/houses/a/state"))
        assert refusal(api.put("/houses/c", json={})) == (409, "id")
        assert refusal(api.put("/houses/c/state", json=export)) == (409, "id")
        ok(api.put("/houses/b/state?replace=true", json=export))
        assert [api.delete(f"/houses/{id}").status_code for id in "abc"] == [204, 204, 404]
