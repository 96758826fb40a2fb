import pickle

import pytest

from gotl import InputError
from gotl.config.loading import load_config


def test_a_wrong_setting_gives_its_key_and_file_as_fields_also_after_pickling(tmp_path):
    (file := tmp_path / "a: b.yaml").write_text("target: large-family\nmpc: {kappa: -1}")
    with pytest.raises(InputError) as raised:
        load_config(file)
    for error in (raised.value, pickle.loads(pickle.dumps(raised.value))):
        assert (error.origin, error.key) == (str(file), "mpc.kappa")
        assert error.message.startswith("found -1")
        assert str(error) == f"{file}: mpc.kappa: {error.message}"


def test_an_error_without_a_key_is_only_its_message():
    error = InputError("too large")
    assert (error.args, error.key, error.origin) == (("too large",), "", "")
