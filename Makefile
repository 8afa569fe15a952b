PYTHON ?= python3
BIN := .venv/bin
LOWEST := .venv-lowest

.PHONY: demo test lint lowest bench

demo: .venv/base.stamp
	$(BIN)/subrel reliability nk-star:7,5 -m 2 -p 0.85:0.97:13 --seed 1 --plot demo.png

# Many tests start a process, which would otherwise compile the source again where Python may not
# write bytecode. Each of the two workers has one core, so OpenBLAS gets one thread.
test: .venv/test.stamp
	$(BIN)/python -m compileall -q src
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -q -n 2 --dist worksteal

lint: .venv/lint.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python .ci/import_circles.py subrel

# The examples of the README and the manual, and Dask, on the lowest versions that pyproject.toml
# allows. Some of those have wheels for Python 3.11 only.
lowest: $(LOWEST)/stamp
	NUMBA_CACHE_DIR=$(CURDIR)/$(LOWEST)/kernels $(LOWEST)/bin/python -m pytest -q \
		tests/end_to_end/test_docs.py tests/runtime/test_dask.py

bench: .venv/bench.stamp
	for name in start_up costs lifetimes cubes grids samplers exact bounds tails packing preclusion operations reading peers; do $(BIN)/python benchmarks/$$name.py || exit 1; done

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/base.stamp: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e .
	touch $@

.venv/%.stamp: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e ".[$*]"
	touch $@

$(LOWEST)/stamp: pyproject.toml .ci/lowest_versions.py
	$(PYTHON) -m venv --clear $(LOWEST)
	$(PYTHON) .ci/lowest_versions.py > $(LOWEST)/pins.txt
	$(LOWEST)/bin/python -m pip install -q -r $(LOWEST)/pins.txt -e . hypothesis pytest
	touch $@
