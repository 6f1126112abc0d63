PYTHON ?= python3
BIN := .venv/bin

PYTEST := $(BIN)/python -m pytest -n auto --dist loadfile --no-loadscope-reorder

# The tests start many processes, and without cached bytecode each would compile all that it imports.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo run test test-postgres lint messages screenshots wheel

demo: .venv/.installed
	$(BIN)/python manage.py demo $(ARGS)

run: .venv/.installed
	$(BIN)/python manage.py serve $(ARGS)

test: .venv/.installed-dev
	$(PYTEST) $(ARGS)

test-postgres: .venv/.installed-dev
	$(BIN)/python -m tools.postgres -- $(PYTEST) --database-only $(ARGS)

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python manage.py makemigrations --check --dry-run --settings tests.settings

messages: .venv/.installed-dev
	$(BIN)/python -m tools.catalogue

screenshots: .venv/.installed-dev
	$(BIN)/python -m tools.screenshots $(ARGS)

wheel: $(BIN)/python
	$(BIN)/python -m pip wheel --quiet --no-deps --wheel-dir dist .

.PHONY: wheels
wheels: .venv/.installed-dev
	$(BIN)/python -m tools.wheels $(ARGS)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Hotovnist needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv || { rm -f $@; exit 1; }

.venv/.installed: requirements.txt | $(BIN)/python
	@echo "Installing the dependencies. The first time, this takes a minute or so."
	$(BIN)/python -m pip install --quiet -r requirements.txt
	@touch $@

.venv/.installed-dev: requirements.txt requirements-dev.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile -r requirements-dev.txt
	@touch $@ .venv/.installed
