PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready

.PHONY: demo test lint wheel-test matchms-test generate benchmarks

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

# Installs matchms in an environment of its own, and has it read rilib's exports.
matchms-test: $(READY)
	RILIB_MATCHMS="$(CURDIR)/.venv-matchms" $(BIN)/pytest tests/publishing -k matchms_reads

# Rewrites the files that follow from the code: schema.sql, Datasette's metadata, and the two references in docs/.
generate: $(READY)
	$(BIN)/python schema/generate.py
	$(BIN)/python docs/generate.py

benchmarks: $(READY)
	$(BIN)/python benchmarks/speed.py

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -c constraints.txt -e ".[dev]"
	touch $@
