PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/pip install --quiet --constraint requirements.lock

.PHONY: demo test test-oldest-gurobi test-oldest lint benchmark lock

demo: .venv/.installed
	$(BIN)/itt-dispatcher demo

# One worker more than cores, since many tests wait for a service.
# Compiling first spares every process that they start.
test: .venv/.installed-dev
	$(BIN)/python -m compileall -q adapters dispatcher itt_dispatcher models
	$(BIN)/python -c 'from models.planning.routing.native import KERNEL; KERNEL.prepare(None)'
	$(BIN)/pytest -n $$(($$(getconf _NPROCESSORS_ONLN) + 1)) --dist worksteal $(PYTEST_FLAGS)

test-oldest-gurobi: .venv/.installed-dev
	$(BIN)/pip install --quiet --upgrade --no-deps --target .venv/oldest-gurobi gurobipy==13.0.0
	PYTHONPATH=$(CURDIR)/.venv/oldest-gurobi $(BIN)/pytest -n auto tests/models/solvers -k 'not [highs' $(PYTEST_FLAGS)

# The whole suite at the lower end of every range in pyproject.toml.
test-oldest: $(BIN)/uv
	$(BIN)/uv venv --quiet --clear --seed --python $(BIN)/python .venv/oldest
	$(BIN)/uv pip install --quiet --python .venv/oldest --resolution lowest-direct --editable '.[dev]'
	.venv/oldest/bin/pytest -n auto --dist worksteal $(PYTEST_FLAGS)

# Keeps the versions that still fit. LOCK_FLAGS=--upgrade takes the newest.
lock: $(BIN)/uv
	$(BIN)/uv pip compile --quiet pyproject.toml --extra dev --extra peers --universal --python-version 3.11 --no-annotate \
		--custom-compile-command 'make lock' --output-file requirements.lock $(LOCK_FLAGS)

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	NODE_PATH=/usr/share/nodejs:/usr/lib/nodejs eslint --format unix --max-warnings 0 dispatcher/board/assets/scripts

benchmark: .venv/.installed-dev
	$(INSTALL) --editable '.[peers]'
	$(BIN)/python -m benchmarks.planning
	$(BIN)/python -m benchmarks.peers

$(BIN)/python:
	$(PYTHON) -m venv .venv

$(BIN)/uv: | $(BIN)/python
	$(BIN)/pip install --quiet uv

.venv/.installed: pyproject.toml requirements.lock | $(BIN)/python
	$(INSTALL) --editable .
	touch $@

.venv/.installed-dev: pyproject.toml requirements.lock | $(BIN)/python
	$(INSTALL) --editable '.[dev]'
	touch $@ .venv/.installed
