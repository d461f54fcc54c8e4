PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint benchmark pictures

demo: .venv/.installed
	$(BIN)/grader demo

test: .venv/.installed-test
	$(BIN)/pytest -n auto

lint: .venv/.installed-test .venv/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: .venv/.installed-test
	$(BIN)/python benchmarks/run.py

pictures: .venv/.installed-test
	$(BIN)/python docs/pictures.py

.venv/.installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/.installed-%: .venv/.installed
	$(BIN)/pip install --quiet --editable ".[$*]"
	touch $@
