"""An example of each request, as a command. In the order of the reference, they all succeed."""

import json
import shlex
from typing import Any

_HOUSE = "example"
_FILE = f"{_HOUSE}.json"
# By operation: the query, and curl's further options.
_SPECIAL = {
    "history": ("?steps=4", ""),
    "export": ("", f"-o {_FILE}"),
    "import_house": ("?replace=true", f"--data-binary @{_FILE}"),
}
_WIDTH = 36  # of a value and its indent, so that a line fits beside the table


def command(spec: dict[str, Any], path: str, method: str, width: int = _WIDTH) -> str:
    """The `curl` command for an operation of the OpenAPI document `spec`."""
    operation = spec["paths"][path][method]
    query, options = _SPECIAL.get(operation["operationId"], ("", ""))
    verb = "" if method == "get" else f"-X {method.upper()} "
    lines = [f'curl {verb}"$GOTL{path.format(id=_HOUSE)}{query}"']
    if operation.get("security", spec["security"]):
        lines.append('-H "Authorization: Bearer $GOTL_TOKEN"')
    if body := operation.get("requestBody"):
        lines.append('-H "Content-Type: application/json"')
        name = body["content"]["application/json"]["schema"]["$ref"].rpartition("/")[2]
        if not options:
            example = spec["components"]["schemas"][name]["examples"][0]
            options = f"-d {shlex.quote(laid_out(example, '  ', width))}"
    return " \\\n  ".join(filter(None, [*lines, options]))


def laid_out(value: Any, indent: str = "", width: int = _WIDTH) -> str:
    """`value` as JSON. Only a part that is longer than `width` is spread over several lines."""
    text, inner = json.dumps(value, ensure_ascii=False), f"{indent}  "
    if len(inner + text) <= width or not isinstance(value, dict | list):
        return text
    if isinstance(value, dict):
        parts = [f"{json.dumps(key)}: {laid_out(one, inner, width)}" for key, one in value.items()]
    else:
        parts = [laid_out(one, inner, width) for one in value]
    return f"{text[0]}\n{inner}" + f",\n{inner}".join(parts) + f"\n{indent}{text[-1]}"
