PYTHON ?= python3
BIN := .venv/bin
# Snakemake finds its tools on PATH. One BLAS thread for each process is fastest at these sizes.
export PATH := $(CURDIR)/$(BIN):$(PATH)
export OPENBLAS_NUM_THREADS := 1
export OMP_NUM_THREADS := 1

.PHONY: all test lint bench requirements

all: .venv/.ready
	$(BIN)/snakemake --cores all

test: .venv/.ready
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadgroup

lint: .venv/.ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

bench: .venv/.ready
	$(BIN)/python -m pip install --quiet --constraint requirements.txt --editable ".[bench]"
	$(BIN)/python -m benchmarks $(ONLY)

# Pins for every platform and for Python 3.11 on. Needs uv.
requirements:
	uv pip compile --quiet --no-header --no-annotate --universal --python-version 3.11 --extra dev pyproject.toml -o requirements.txt

.venv/.ready: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "iaobdm needs Python 3.11 or later. Try: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	@# Compile the modules and the kernels once now, or each of the first jobs would.
	$(BIN)/python -m compileall -q src
	$(BIN)/python -c 'import iaobdm; p = iaobdm.Problem("30*sin(u)"); iaobdm.solve(p, "3 - 3*r", model="exact"); iaobdm.discover(p, max_solutions=4)'
	touch $@
