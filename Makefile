PYTHON ?= python3
VENV ?= .venv
HA_ENV ?= .venv-home-assistant
BIN := $(VENV)/bin
NATIVE := pyproject.toml hatch_build.py $(wildcard fmu/* kernels/*)
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check

.PHONY: run test test-slow test-home-assistant bench

run: $(VENV)/.run
	$(BIN)/gotl run exp3

test: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal -m "not slow"

test-slow: $(VENV)/.dev
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal -m slow

# The integration runs in Home Assistant's Python, and the service in the project's.
test-home-assistant: $(VENV)/.run $(HA_ENV)/.ready
	$(HA_ENV)/bin/mypy --config-file tests_home_assistant/mypy.ini
	GOTL=$(abspath $(BIN))/gotl $(HA_ENV)/bin/pytest -q -n 2 --dist worksteal tests_home_assistant

$(HA_ENV)/.ready: tests_home_assistant/requirements.txt
	micromamba create --yes --quiet --prefix $(abspath $(HA_ENV)) --channel conda-forge python=3.14 uv
	$(HA_ENV)/bin/uv pip install --quiet --python $(HA_ENV)/bin/python --requirement $<
	touch $@

bench: $(VENV)/.dev
	$(BIN)/python benchmarks/run_all.py $(ONLY)

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "gotl needs Python 3.11 or newer. Name one with PYTHON=...")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: $(NATIVE) | $(BIN)/pip
	$(INSTALL) -e '.[service]'
	touch $@

$(VENV)/.dev: $(NATIVE) | $(BIN)/pip
	$(INSTALL) -e '.[dev]'
	touch $@ $(VENV)/.run
