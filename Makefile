# Each target sets up all that it needs, in .venv.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test bench

run: .venv/run.stamp
	$(BIN)/python app.py $(ARGS)

test: .venv/test.stamp
	sh .ci/system-packages
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest -n 2 $(ARGS)

bench: .venv/test.stamp
	sh .ci/system-packages
	$(BIN)/python -m benchmarks $(ARGS)

.venv/run.stamp: requirements.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -r requirements.txt
	touch $@

.venv/test.stamp: requirements-dev.txt .venv/run.stamp
	$(BIN)/pip install --quiet -r requirements-dev.txt
	touch $@
