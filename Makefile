# `make run` starts the dashboard and `make test` runs the tests. Both install into .venv first.
# ARGS is passed on: make run ARGS="sales.csv --port 9000", make test ARGS="-k treemap".

PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
BROWSERS := chromium chromium-browser google-chrome google-chrome-stable chrome
MAC_CHROME := /Applications/Google Chrome.app

.PHONY: run test lint wheel-check browser clean

run: $(VENV)/.run
	$(BIN)/chartfit serve $(ARGS)

test: $(VENV)/.dev browser
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist loadfile $(ARGS)

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

wheel-check: $(VENV)/.dev
	$(BIN)/python -m tests.installed $(ARGS)

browser: $(VENV)/.dev
	@for name in $(BROWSERS); do command -v $$name >/dev/null && exit 0; done; \
	test -d "$(MAC_CHROME)" || $(BIN)/playwright install chromium || \
	echo "No Chrome or Chromium was found or could be fetched: the browser tests will be skipped."

clean:
	rm -rf $(VENV) build dist .mypy_cache .ruff_cache .pytest_cache .import_linter_cache

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
	{ echo "Chartfit needs Python 3.11 or later. Name one: make PYTHON=python3.12"; exit 1; }
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[images]"
	@touch $@

$(VENV)/.dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[dev]"
	@touch $@ $(VENV)/.run
