import os
import shutil
import signal
from pathlib import Path

import pytest
from hypothesis import settings

# As the command line does. Threads round differently, and would fight the other workers.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")
# A shell starts a background job with Ctrl-C ignored, and the tests' children would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session", autouse=True)
def _own_cache(tmp_path_factory):
    """One fresh cache for a test run, shared by its workers. GOTL_TEST_CACHE keeps one."""
    base = tmp_path_factory.getbasetemp()
    shared = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    os.environ["GOTL_CACHE"] = os.environ.get("GOTL_TEST_CACHE", str(shared / "cache"))


@pytest.fixture(scope="session")
def outside_data():
    """Files from other projects, which are read in place and never committed."""
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the outside files in ../shared/data are absent")
    return folder


@pytest.fixture(scope="session", autouse=True)
def _no_search_for_the_baseline():
    """The search takes about eight seasons, so only a test that asks for `searching` has it."""
    from gotl.studies import baseline_level

    with pytest.MonkeyPatch.context() as patch:
        moves = baseline_level._MOVES
        patch.setattr(baseline_level, "_MOVES", ())
        yield moves


@pytest.fixture
def searching(_no_search_for_the_baseline, monkeypatch):
    monkeypatch.setattr("gotl.studies.baseline_level._MOVES", _no_search_for_the_baseline)


_QUIET = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
_QUIET += ["--disable-background-networking", "--disable-component-update"]


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("chromium is not on PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=_QUIET)
