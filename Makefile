PYTHON ?= python3
VENV ?= .venv
HA_ENV ?= .venv-home-assistant
BIN := $(VENV)/bin
NATIVE := pyproject.toml hatch_build.py $(wildcard fmu/* kernels/*)
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt
INSTALL := $(PIP) --build-constraint constraints.txt

.PHONY: run test test-slow test-home-assistant docs tutorial bench lock

run: $(VENV)/.run
	$(BIN)/gotl run exp3

test: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy docs/generate docs/*.py
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal -m "not slow"

test-slow: $(VENV)/.dev
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal -m slow

# The integration runs in Home Assistant's Python, and the service in the project's.
test-home-assistant: $(VENV)/.run $(HA_ENV)/.ready
	$(HA_ENV)/bin/mypy --config-file tests_home_assistant/mypy.ini
	GOTL=$(abspath $(BIN))/gotl $(HA_ENV)/bin/pytest -q -n 2 --dist worksteal tests_home_assistant

$(HA_ENV)/bin/python:
	micromamba create --yes --quiet --prefix $(abspath $(HA_ENV)) --channel conda-forge python=3.14

# `sync` takes the list as it is, though the test plugin asks for an older Home Assistant.
$(HA_ENV)/.ready: constraints.txt | $(HA_ENV)/bin/python $(VENV)/.tools
	sed -n 's/^#home-assistant //p' $< | \
		$(BIN)/uv pip sync --quiet --python $(HA_ENV)/bin/python --build-constraints $< -
	touch $@

# A broken link or anchor fails the build.
docs: $(VENV)/.dev
	$(BIN)/python docs/generate
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

tutorial: $(VENV)/.dev
	$(BIN)/python docs/run_tutorial.py

bench: $(VENV)/.dev
	$(BIN)/python benchmarks/run_all.py $(ONLY)

lock: $(VENV)/.tools
	PATH="$(abspath $(BIN)):$$PATH" .ci/lock

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "gotl needs Python 3.11 or newer. Name one with PYTHON=...")'
	$(PYTHON) -m venv $(VENV)

# First, because the pip that comes with Python may not know --build-constraint.
$(VENV)/.tools: constraints.txt | $(BIN)/pip
	$(PIP) pip uv
	touch $@

$(VENV)/.run: $(NATIVE) $(VENV)/.tools
	$(INSTALL) -e '.[service]'
	touch $@

$(VENV)/.dev: $(NATIVE) $(VENV)/.tools
	$(INSTALL) -e '.[dev]'
	touch $@ $(VENV)/.run
