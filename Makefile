PYTHON ?= python3
BIN := .venv/bin

# The libraries are installed without bytecode, and compiled as they are first imported. If that
# were not kept, every start would take ten seconds more.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test lint kernels bench

# Serve the dashboard. Options go in ARGS, as in: make run ARGS="--port 8051"
run: .venv/installed
	$(BIN)/epidash $(ARGS)

test: .venv/installed-dev
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadgroup $(ARGS)

# Biome needs Node.js and npm.
lint: .venv/installed-dev node_modules/.package-lock.json
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	node_modules/.bin/biome ci --error-on-warnings

# Compile ahead, and not at first use.
kernels: .venv/installed
	$(BIN)/epidash prepare

# Needs Chromium, Redis and libgfortran5.
bench: .venv/installed-dev
	$(BIN)/pip install --quiet -c requirements-dev.txt -e ".[bench]"
	$(BIN)/python -m benchmarks.sis
	$(BIN)/python -m benchmarks.sis --size 1000000 --span 6000 --repeats 2
	$(BIN)/python -m benchmarks.multigraph
	$(BIN)/python -m benchmarks.thresholds
	$(BIN)/python -m benchmarks.outbreaks
	$(BIN)/python -m benchmarks.population
	$(BIN)/python -m benchmarks.gillespie
	$(BIN)/python -m benchmarks.ensemble
	$(BIN)/python -m benchmarks.sites
	$(BIN)/epidash data fetch
	$(BIN)/python -m benchmarks.mobility
	$(BIN)/python -m benchmarks.brazil
	$(BIN)/python -m benchmarks.data
	$(BIN)/python -m benchmarks.coverage
	$(BIN)/python -m benchmarks.planning
	$(BIN)/python -m benchmarks.kernels
	$(BIN)/python -m benchmarks.rt
	$(BIN)/python -m benchmarks.page
	$(BIN)/python -m benchmarks.load
	$(BIN)/python -m benchmarks.memory
	$(BIN)/python -m benchmarks.ranges

node_modules/.package-lock.json: package-lock.json
	npm ci --ignore-scripts

.venv/installed: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 15) and "epidash needs Python 3.11 to 3.14. Try: make PYTHON=python3.12")'
	@echo "Installing into .venv. The first time, this takes a minute or two."
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --no-compile -r requirements.txt -e .
	touch $@

.venv/installed-dev: .venv/installed requirements-dev.txt
	$(BIN)/pip install --quiet --no-compile -r requirements-dev.txt
	touch $@
