PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --prefer-binary
CORE := pyproject.toml CMakeLists.txt $(shell find cpp -type f)
# The other packages install while the core compiles.
SET_UP := $(MAKE) --no-print-directory --silent --jobs=2 .venv/has-core

.PHONY: run test bench lint clean

run:
	@$(SET_UP) .venv/has-plot
	$(BIN)/apsides survey sun-jupiter

test:
	@$(SET_UP) .venv/has-test
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest --quiet --numprocesses=2 --dist=loadfile

bench:
	@$(SET_UP) .venv/has-bench
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks $(ROWS)

lint: .venv/has-test .venv/has-lint
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	find cpp -type f | xargs $(BIN)/clang-format --dry-run --Werror

clean:
	rm -rf .venv build dist

.venv/pyvenv.cfg:
	$(PYTHON) -m venv .venv

.venv/has-%: pyproject.toml .venv/pyvenv.cfg
	$(PIP) --no-compile $$($(BIN)/python .ci/requirements.py $*)
	@touch $@

.venv/has-core: $(CORE) .venv/pyvenv.cfg
	@echo "Compiling the core; this takes about two minutes."
	$(PIP) --no-deps --editable .
	@touch $@
