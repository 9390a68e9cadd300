PYTHON ?= python3
BIN := .venv/bin
# Snakemake finds its tools on PATH. One BLAS thread for each process is fastest at these sizes.
export PATH := $(CURDIR)/$(BIN):$(PATH)
export OPENBLAS_NUM_THREADS := 1
export OMP_NUM_THREADS := 1

# The pins are complete, so pip has nothing to resolve. It would compile every module of every library. Importing the
# libraries compiles only the modules that are used, and goes on beside the compiling of the kernels.
INSTALL := -m pip install --quiet --no-deps --no-compile
IMPORT_LIBRARIES := import snakemake.cli, snakemake.workflow, snakemake.script, pydantic.main, xarray, netCDF4, flint, \
	matplotlib.backends.backend_pdf, matplotlib.figure, scipy.interpolate, scipy.optimize
unexport PYTHONDONTWRITEBYTECODE
PYTEST := -m pytest --numprocesses auto --maxprocesses 4 --dist loadgroup
CHECK_PYTHON := import sys; sys.exit(sys.version_info < (3, 11) and "iaobdm needs Python 3.11 or later. Try: make PYTHON=python3.11")

.PHONY: all test test-pipeline test-lowest lint bench requirements

all: .venv/.ready
	$(BIN)/snakemake --cores all

test: .venv/.ready-to-test
	$(BIN)/python $(PYTEST) -m "not pipeline"

# Those that run Snakemake, or install the package anew.
test-pipeline: .venv/.ready-to-test
	$(BIN)/python $(PYTEST) -m pipeline

# The tests of `make test`, with the lowest version of each dependency that pyproject.toml allows.
test-lowest: .venv-lowest/.ready
	.venv-lowest/bin/python $(PYTEST) -m "not pipeline"

lint: .venv/.ready-to-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

bench: .venv/.ready-to-test
	$(BIN)/python -m pip install --quiet --constraint tests/requirements.txt --editable ".[bench]"
	$(BIN)/python -m benchmarks $(ONLY)

# Pins for every platform and for Python 3.11 on. Needs uv.
PIN := uv pip compile pyproject.toml --quiet --no-header --no-annotate --python-version 3.11
requirements:
	$(PIN) --universal -o requirements.txt
	$(PIN) --universal --extra dev --constraint requirements.txt -o tests/requirements.txt
	sed -nE 's/.*"([a-z0-9-]+)(\[.*\])?>=([0-9.]+).*/\1==\3/p' pyproject.toml | \
		$(PIN) --extra dev --constraint - -o tests/requirements-lowest.txt

.venv/.ready: requirements.txt pyproject.toml
	@$(PYTHON) -c '$(CHECK_PYTHON)'
	$(PYTHON) -m venv .venv
	$(BIN)/python $(INSTALL) --requirement requirements.txt --editable .
	$(BIN)/python -c '$(IMPORT_LIBRARIES)' && $(BIN)/python -m compileall -q src & $(BIN)/iaobdm compile && wait $$!
	touch $@

.venv/.ready-to-test: .venv/.ready tests/requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --requirement tests/requirements.txt
	touch $@

.venv-lowest/.ready: tests/requirements-lowest.txt pyproject.toml
	@$(PYTHON) -c '$(CHECK_PYTHON)'
	$(PYTHON) -m venv .venv-lowest
	.venv-lowest/bin/python $(INSTALL) --requirement tests/requirements-lowest.txt --editable .
	.venv-lowest/bin/iaobdm compile
	touch $@
