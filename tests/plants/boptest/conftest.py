import pytest

from boptest_stand_in import StandIn


@pytest.fixture
def server():
    """A stand-in for BOPTEST. However a test ends, no test may be left running on it."""
    with StandIn() as stand_in:
        yield stand_in
        assert not stand_in.tests
