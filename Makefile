# Each target installs what it needs into .venv, and system packages through apt where it may.
PYTHON ?= python3
export PYTHON
VENV := .venv
BIN := $(VENV)/bin
export PATH := $(CURDIR)/$(BIN):$(PATH)

INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt
SERVERS := default-jre-headless maven prometheus prometheus-alertmanager
CHOLMOD := g++ python3-dev libsuitesparse-dev

.PHONY: demo install stack test lint test-wheel

demo: install
	@$(BIN)/streamwind demo

install: $(VENV)/.installed

stack: $(VENV)/.installed-for-stack
	@scripts/system-packages $(SERVERS)
	@exec $(BIN)/python -m simulators.stack

# Installing keeps one core busy for minutes, so the wheel is tested meanwhile.
test:
	@scripts/system-packages python3-venv $(CHOLMOD) $(SERVERS) npm openssl chromium
	@$(MAKE) --no-print-directory --jobs 2 lint test-wheel
	$(BIN)/pytest --numprocesses 2 --dist loadfile

test-wheel: | $(BIN)/pip
	scripts/test-wheel

lint: $(VENV)/.installed-for-tests
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("streamwind needs Python 3.11 or later; try make PYTHON=python3.11")'
	@scripts/system-packages python3-venv
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) --editable .
	@touch $@

$(VENV)/.installed-for-stack: $(VENV)/.installed
	$(INSTALL) pyyaml
	@touch $@

$(VENV)/.installed-for-tests: pyproject.toml constraints.txt | $(BIN)/pip
	@scripts/system-packages $(CHOLMOD)
	$(INSTALL) --no-compile --editable '.[test,grids]'
	@$(INSTALL) --editable '.[cholmod]' || echo "CHOLMOD did not build, so its tests cannot run" >&2
	@touch $(VENV)/.installed $@
