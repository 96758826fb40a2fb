"""Lets pytest-homeassistant-custom-component load on a newer Home Assistant than it was made for.

pytest.ini loads this before any other plugin, because Home Assistant replaces httpx, and fails if
a plugin has imported that first.
"""

from importlib import import_module

# The harness's patches must be in place before the rest of Home Assistant is imported.
for patch in ("json", "recorder", "time"):
    import_module(f"pytest_homeassistant_custom_component.patch_{patch}")

# The harness imports this function from the place where it was until 2026.10.
logger = import_module("homeassistant.components.logger")
logger._clear_logger_overwrites = import_module(
    ".helpers", logger.__name__
)._clear_logger_overwrites
