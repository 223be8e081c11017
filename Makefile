# `make run` starts the dashboard and `make test` runs the tests. Both install into .venv first.
# ARGS is passed on: make run ARGS="sales.csv --port 9000", make test ARGS="-k treemap".

PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
BROWSERS := chromium chromium-browser google-chrome google-chrome-stable chrome
MAC_CHROME := /Applications/Google Chrome.app
LOWEST ?= $(VENV)/lowest

# The tests that run on the lowest versions: a minute's worth that calls on every dependency.
# Files, frames and databases
LOWEST_TESTS := $(addprefix tests/reading/test_,formats.py workbook_cells.py media.py times.py values.py)
LOWEST_TESTS += tests/reading/test_statistical.py::test_labels_are_in_the_order_of_their_codes
LOWEST_TESTS += tests/reading/test_databases.py::test_duckdb_keeps_its_types
LOWEST_TESTS += tests/reading/test_databases.py::test_a_view_may_use_the_functions_of_sqlite
LOWEST_TESTS += tests/reading/test_postgres.py::test_types
LOWEST_TESTS += tests/reading/test_corpus.py::test_published_files_read_as_expected
# The in-memory and DuckDB engines
LOWEST_TESTS += tests/engines/test_equal_answers.py tests/engines/test_parquet_writers.py
LOWEST_TESTS += tests/engines/test_transforms.py::test_formulas_equal_pandas
LOWEST_TESTS += tests/engines/test_transforms.py::test_date_parts_equal_pandas
LOWEST_TESTS += tests/engines/test_transforms.py::test_text_periods_and_picks
LOWEST_TESTS += tests/engines/test_transforms.py::test_no_rows_are_a_valid_dataset
# Every technique, drawn on its page of the dashboard
LOWEST_TESTS += tests/dashboard/pages/test_pages.py::test_each_technique_has_a_page_and_a_thumbnail_without_webgl
# Values, exports and the command line
LOWEST_TESTS += tests/pipeline/test_values.py tests/test_export.py
LOWEST_TESTS += tests/dashboard/test_cli.py::test_reports_say_what_the_json_says

.PHONY: run test test-lowest lint wheel-check browser clean

run: $(VENV)/.run
	$(BIN)/chartfit serve $(ARGS)

# In the order of their folders, so that the long files of browser tests are not left to the end.
test: $(VENV)/.dev browser
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE= \
	$(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder $(ARGS)

# Dask is left out: its extra needs a later Narwhals than the default install does. Bytecode is
# always written, or each reader that runs in a child process would compile its imports again.
test-lowest: $(LOWEST)/.installed
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE= \
	$(LOWEST)/bin/pytest -q -k "not dask and not cluster- and not [cluster]" $(LOWEST_TESTS) $(ARGS)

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

$(LOWEST)/.installed: pyproject.toml tests/lowest.py
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python -m tests.lowest images postgres > $(LOWEST)/pins.txt
	$(LOWEST)/bin/pip install --quiet --no-compile --requirement $(LOWEST)/pins.txt \
		hypothesis openpyxl polars pytest
	@touch $@
