"""Live houses as a library, with no service around them."""

import contextlib
import subprocess
import sys

import pytest

from gotl.core.errors import InputError
from gotl.live import errors
from gotl.live.bodies import HouseSetup, Retune
from gotl.live.houses import Houses
from gotl.live.store import Store


def test_live_houses_and_simulations_load_no_http():
    code = "import sys, gotl.live.houses, gotl.studies.run; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "gotl.live.store" in loaded
    assert not loaded & {"fastapi", "starlette", "httpx", "gotl.service"}


def test_each_kind_of_refusal_is_an_error_of_its_own(tmp_path):
    with contextlib.closing(Store(tmp_path)) as store:
        houses = Houses(store, max_houses=1)
        houses.put("home", HouseSetup())
        with pytest.raises(errors.UnknownHouse):
            houses.view("other")
        with pytest.raises(errors.Conflict, match="no room for another house"):
            houses.put("other", HouseSetup())
        with pytest.raises(errors.OtherZones):
            houses.put("home", HouseSetup(zones=[{"name": "hall"}]))
        with pytest.raises(InputError) as raised:
            houses.retune("home", Retune(settings={"mpc": {"horizon": 0}}))
        assert raised.value.key == "settings.mpc.horizon"
