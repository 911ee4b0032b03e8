PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
LOWEST := .venv-lowest
# Between them, these use every dependency.
QUICK_TESTS := tests/charts tests/chemistry/structures tests/cli tests/formats/test_output.py tests/formats/test_text.py \
	tests/formats/test_workbooks.py tests/store/test_schema.py tests/store/test_released.py tests/web/test_pages.py \
	tests/web/test_real_server.py

.PHONY: demo test lint wheel-test lowest-test matchms-test generate benchmarks

demo: $(READY)
	$(BIN)/rilib demo

test: $(READY)
	$(BIN)/pytest -n auto

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Installs the wheel, without extras, in an environment of its own, and runs the demo outside the checkout.
wheel-test: $(READY)
	work=$$(mktemp -d) && trap 'rm -rf "$$work"' EXIT \
	&& $(BIN)/python -m build --outdir "$$work/dist" . > "$$work/build.log" \
	&& $(PYTHON) -m venv "$$work/venv" \
	&& "$$work/venv/bin/pip" install --quiet -c constraints.txt "$$work"/dist/*.whl \
	&& cd "$$work" && venv/bin/rilib demo && venv/bin/rilib verify --db rilib-demo/rilib.db

# Runs the demo and a quick part of the tests with the lowest versions that pyproject.toml allows.
# It has pyarrow too, as many users do, since pandas then keeps text in another way.
lowest-test: $(LOWEST)/.ready
	work=$$(mktemp -d) && trap 'rm -rf "$$work"' EXIT && $(LOWEST)/bin/rilib demo "$$work/demo" > /dev/null
	$(LOWEST)/bin/pytest -q --disable-warnings $(QUICK_TESTS)

# Installs matchms in an environment of its own, and has it read rilib's exports.
matchms-test: $(READY)
	RILIB_MATCHMS="$(CURDIR)/.venv-matchms" $(BIN)/pytest tests/publishing -k matchms_reads

# Rewrites the files that follow from the code: schema.sql, Datasette's metadata, and the references in docs/.
generate: $(READY)
	$(BIN)/python schema/generate.py
	$(BIN)/python docs/generate.py
	$(BIN)/python -m tests.cli.tour

# Runs them all, and fails at the end if a target was missed.
benchmarks: $(READY)
	status=0; for each in speed structures growth studies everything; do \
		$(BIN)/python benchmarks/$$each.py || status=1; done; exit $$status

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -c constraints.txt -e ".[dev]"
	touch $@

$(LOWEST)/.ready: pyproject.toml .ci/lowest.py
	$(PYTHON) -m venv $(LOWEST)
	$(PYTHON) .ci/lowest.py > $(LOWEST)/lowest.txt
	$(LOWEST)/bin/pip install --quiet -c $(LOWEST)/lowest.txt -e ".[postgres]" httpx hypothesis openpyxl pyarrow pytest
	touch $@
