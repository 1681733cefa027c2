# Each target makes or updates the virtual environment in .venv first.
PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable

.PHONY: demo test soak lowest lint benchmarks mutants

demo: .venv/installed
	@$(BIN)/exday demo

# Many tests start exday as a process. Where Python may not write bytecode, each would compile it anew.
test: .venv/installed-dev
	@$(BIN)/python -m compileall -q exday
	$(PYTEST) -m 'not soak'

soak: .venv/installed-dev
	$(PYTEST) -m soak

# The quick tests on the lowest releases that pyproject.toml allows.
lowest:
	.ci/lowest

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmarks: .venv/installed-dev
	$(BIN)/python -m benchmarks

mutants: .venv/installed-dev
	$(INSTALL) '.[mutants]'
	$(BIN)/python -m tests.mutants

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "exday needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) .
	@touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) '.[postgres,dev]'
	@touch $@ .venv/installed
