import contextlib

import pytest

from gotl.live.houses import Houses
from gotl.live.store import Store


@pytest.fixture
def houses(tmp_path):
    with contextlib.closing(Store(tmp_path)) as store:
        yield Houses(store, 10)
