import functools
from types import SimpleNamespace

import pytest

from gotl import InputError
from gotl.studies.plugins import CONTRACTS, Plugin

Z, S = "the zones", "the settings"


def got(*values):
    return SimpleNamespace(step=None, values=values)


@pytest.mark.parametrize(
    ("factory", "expected"),
    [
        (lambda: got(), ()),
        (lambda zones: got(zones), (Z,)),
        (lambda zones, gain=0.5, settings=None, /: got(zones, gain, settings), (Z, 0.5, S)),
        (lambda zone=None, settings=None: got(zone, settings), (None, S)),
        (lambda zones, *rest: got(zones, *rest), (Z,)),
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


@pytest.mark.parametrize(
    ("factory", "expected"),
    [
        (lambda zone, settings: None, False),
        (lambda sources: None, True),
        (lambda zone, *, sources=(): None, True),
        (lambda **options: None, False),
        (functools.partial(lambda zone, sources: None, sources=()), False),
        (SimpleNamespace(learn=None, sources=()), False),
    ],
)
def test_only_a_factory_with_an_open_parameter_for_them_takes_sources(factory, expected):
    assert Plugin.of("predictor", factory).takes_sources == expected


@pytest.mark.parametrize(
    ("kind", "factory", "message"),
    [
        ("controller", lambda zone, settings: got(), "`zone`.* only `zones`, `settings`"),
        ("predictor", lambda zones, settings: got(), "`zones`.* only `zone`, `settings`"),
        ("controller", lambda zones, config, /: got(), "`config`"),
        ("controller", lambda zones, *, gain: got(), "`gain`"),
    ],
)
def test_a_required_parameter_of_another_name_is_refused_with_the_offer(kind, factory, message):
    with pytest.raises(InputError, match=f"^{kind}: .* requires the parameter {message}"):
        Plugin.of(kind, factory).make(*CONTRACTS[kind].offers)
