PYTHON ?= python3
BIN := .venv/bin
NATIVE_INPUTS := build_ffi.py $(addprefix pyref/ambula/,activity_table.py movement_table.py c_adapter.py stage_calls.py declaration.py) \
	$(wildcard pyref/ambula/stages/*.py pyref/ambula/native/*.[ch] csrc/*/*.[ch] csrc/include/ambula/*.h)
C_FILES = $(shell find csrc boards pyref tests -name '*.[ch]')

.PHONY: figures models demo test test-long prove build lint format vectors benchmark check-install cross-tools clean

demo: build
	$(BIN)/ambula demo --out out/demo

test: cross-tools .venv/.test build
	$(BIN)/pytest -n auto --dist worksteal --ignore tests/benchmarks --ignore tests/eva \
		-m 'not long' $(PYTEST_FLAGS)

test-long: cross-tools .venv/.test build
	PYTHON=$(PYTHON) scripts/install-packages long
	$(BIN)/pytest -n auto --dist worksteal -m long $(PYTEST_FLAGS)

prove: .venv/.test build
	PYTHON=$(PYTHON) scripts/install-packages prove
	$(BIN)/pytest -n auto --dist worksteal -rP --no-skips tests/eva $(PYTEST_FLAGS)

build: .venv/.built

lint: .venv/.test
	PYTHON=$(PYTHON) scripts/install-packages format
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	clang-format --dry-run --Werror $(C_FILES)

format: .venv/.test
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .
	clang-format -i $(C_FILES)

vectors: build
	$(BIN)/ambula vectors make

# The shipped activity models. DATA is the folder of recordings.
DATA ?= ../shared/data
TRAIN := $(BIN)/ambula train activity $(DATA)/chest-activity --out build/models \
	--label 'lying*=lying' --label '*ing_coughing=coughing' --label normalWalking=walking \
	--label '*scending=walking' --label '*ing_*=skip' --label miscMovement=skip --label shuffleWalking=skip

models: build
	$(TRAIN) --name activity_default
	$(TRAIN) --name activity_published --published
	cp build/models/*.json pyref/ambula/models/
	cp build/models/*.c csrc/src/
	cp build/models/*.h csrc/include/ambula/

# Rewrites the cost table of docs/figures.md, and prints the page's other figures.
figures: cross-tools .venv/.test build
	$(BIN)/python scripts/cost_table.py
	for set in mitdb nstdb exercise; do $(BIN)/ambula score $(DATA)/$$set | tail -n 1; done
	AMBULA_DATA=$(DATA) $(BIN)/pytest -q -s --no-skips tests/accuracy tests/unit/test_clean.py \
		tests/board/test_scg_budget.py tests/board/test_accel_budget.py \
		tests/kit/test_example_firmware.py --ignore tests/accuracy/test_whole_records.py

benchmark: .venv/.test build
	$(BIN)/pytest tests/benchmarks

check-install: cross-tools .venv/.test
	scripts/check-install

cross-tools:
	PYTHON=$(PYTHON) scripts/install-packages base cross

clean:
	rm -rf .venv build dist pyref/*.egg-info pyref/ambula/native/*.so

.venv/.base: pyproject.toml
	PYTHON=$(PYTHON) scripts/install-packages base
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable . 'setuptools>=77'
	touch $@

.venv/.test: .venv/.base
	$(BIN)/pip install --quiet --editable '.[test]'
	touch $@

.venv/.built: .venv/.base $(NATIVE_INPUTS)
	$(BIN)/python build_ffi.py
	touch $@
