PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --prefer-binary
CORE := pyproject.toml CMakeLists.txt $(shell find cpp -type f)

.PHONY: run test bench lint clean

run: .venv/has-core .venv/has-plot
	$(BIN)/apsides survey sun-jupiter

test: .venv/has-core .venv/has-test
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest --quiet --numprocesses=2 --dist=loadfile

bench: .venv/has-core .venv/has-bench
	$(BIN)/python -m benchmarks $(ROWS)

lint: .venv/has-lint .venv/has-test
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	find cpp -type f | xargs $(BIN)/clang-format --dry-run --Werror

clean:
	rm -rf .venv build dist

.venv/pyvenv.cfg:
	$(PYTHON) -m venv .venv

# Installs one extra's packages without building the project again.
.venv/has-%: pyproject.toml | .venv/has-core
	$(PIP) --no-compile $$($(BIN)/python .ci/requirements.py $*)
	@touch $@

.venv/has-core: $(CORE) .venv/pyvenv.cfg
	@echo "Compiling the core; this takes about two minutes."
	$(PIP) --no-compile --editable .
	@touch $@
