import functools
from types import SimpleNamespace

import pytest

from gotl.studies.plugins import Plugin

Z, S = "the zones", "the settings"


def got(*values):
    return SimpleNamespace(step=None, values=values)


@pytest.mark.parametrize(
    ("factory", "expected"),
    [
        (lambda: got(), ()),
        (lambda a: got(a), (Z,)),
        (lambda a, b: got(a, b), (Z, S)),
        (lambda a, b, /, gain=0.5: got(a, b, gain), (Z, S, 0.5)),
        (lambda zone=None, settings=None: got(zone, settings), (Z, S)),
        (lambda zones, config: got(zones, config), (Z, S)),
        (lambda rooms, settings=None: got(rooms, settings), (Z, S)),
        (lambda *given: got(*given), (Z, S)),
        (lambda zones, *rest: got(zones, *rest), (Z, S)),
        (lambda first=None, *rest: got(first, *rest), (Z, S)),
        (lambda **options: got(*options), ()),
        (lambda gain=0.5, settings=None: got(gain, settings), (0.5, S)),
        (lambda zones, gain=0.5, settings=None: got(zones, gain, settings), (Z, 0.5, S)),
        (lambda zones, zone="living": got(zones, zone), (Z, "living")),
        (lambda settings, zones: got(settings, zones), (S, Z)),
        (lambda *, settings: got(settings), (S,)),
        (functools.partial(lambda zones, settings: got(zones, settings), settings=1), (Z, 1)),
    ],
)
def test_a_factory_gets_what_it_names_and_keeps_its_own_options(factory, expected):
    assert Plugin.of("controller", factory).make(Z, S).values == expected
