PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
NATIVE := pyproject.toml hatch_build.py $(wildcard fmu/* kernels/*)
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check

.PHONY: run test test-slow bench

run: $(VENV)/.run
	$(BIN)/gotl run exp3

test: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal -m "not slow"

test-slow: $(VENV)/.dev
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal -m slow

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
