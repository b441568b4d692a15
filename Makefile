PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-all test-floors test-browser check docs paper bench certificates

demo: .venv/runtime
	$(BIN)/ccemu run --library docs/figures --pattern 5,2,2 -q 0.1 --out out/received --force

test: .venv/dev
	$(BIN)/pytest -q -n 2 --dist worksteal -m "not slow"

test-all: .venv/dev
	$(BIN)/pytest -q -n 2 --dist worksteal

test-floors:
	$(PYTHON) -m venv --clear .venv/floors
	grep -oE '"[a-z]+>=[0-9.]+"' pyproject.toml | tr -d '"' | sed 's/>=/==/' > .venv/floors/pins.txt
	.venv/floors/bin/pip install --quiet --constraint .venv/floors/pins.txt --editable ".[dev]"
	.venv/floors/bin/pytest -q -n 2 --dist worksteal

test-browser: .venv/dev
	$(BIN)/pip install --quiet --editable ".[browser]"
	$(BIN)/pytest -q tests/browser/test_in_chromium.py

check: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: .venv/runtime
	$(BIN)/pip install --quiet --editable ".[docs]"
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env docs out/site

paper: .venv/runtime
	ls scenarios/paper/[a-z]*.py | xargs -P 2 -I {} $(BIN)/python {} --out out/paper

bench: .venv/runtime
	$(BIN)/python benchmarks/message_counts.py --out out/bench
	$(BIN)/python benchmarks/timing.py
	$(BIN)/python benchmarks/scaling.py
	$(BIN)/python benchmarks/gap.py
	$(BIN)/python benchmarks/finding_codes.py
	$(BIN)/python benchmarks/proving.py
	$(BIN)/python benchmarks/open_gaps.py

certificates: .venv/runtime
	$(BIN)/python benchmarks/certificates.py

.venv/runtime: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/dev: .venv/runtime
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@
