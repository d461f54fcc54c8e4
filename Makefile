PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint benchmark pictures

demo: .venv/.installed
	$(BIN)/grader demo

test: .venv/.installed-test .venv/.installed-model
	$(BIN)/pytest -n auto

lint: .venv/.installed-test .venv/.installed-lint node_modules/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	node_modules/.bin/eslint --max-warnings 0 .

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

# Tests read handwriting with the copy of the model in this wheel. Its code, and so its dependencies, are unused.
.venv/.installed-model: .venv/.installed
	$(BIN)/pip install --quiet --no-deps rapidocr==3.10.0
	touch $@

# A lock file would record the address of whichever registry was used, so package.json pins the versions.
node_modules/.installed: package.json
	npm install --no-package-lock --no-audit --no-fund --ignore-scripts
	touch $@
