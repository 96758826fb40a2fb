import inspect
import re

import pytest

import gotl

FUNCTIONS = [name for name in gotl.__all__ if inspect.isfunction(getattr(gotl, name))]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_public_function_documents_its_parameters_result_and_errors(name):
    function = getattr(gotl, name)
    text = inspect.getdoc(function)
    for parameter in inspect.signature(function).parameters:
        assert re.search(rf"^ +{parameter}: |`{parameter}`", text, re.MULTILINE), parameter
    assert "Returns" in text
    assert "InputError" in text
