# Each target installs what it needs into .venv, and system packages through apt where it may.
PYTHON ?= python3
export PYTHON
VENV := .venv
BIN := $(VENV)/bin
export PATH := $(CURDIR)/$(BIN):$(PATH)
# Without cached bytecode, each of the many processes that the tests start takes thrice as long.
unexport PYTHONDONTWRITEBYTECODE

PROGRESS := scripts/with-progress
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt
SERVERS := default-jre-headless maven prometheus prometheus-alertmanager
CHOLMOD := g++ python3-dev libsuitesparse-dev
# Many tests mostly wait for a server, so two cores carry more than two of them.
WORKERS ?= 4

.PHONY: demo install stack test suite lint kafka test-wheel test-wheel-oldest test-wheel-newest

demo: install
	@$(BIN)/streamwind demo

install: $(VENV)/.installed

stack: $(VENV)/.installed-for-stack
	@scripts/system-packages $(SERVERS)
	@$(PROGRESS) "Looking for Apache Kafka" deploy/local/kafka --fetch
	@exec $(BIN)/python -m simulators.stack

# All parts run at once. The others are `nice`, and take the time in which the suite waits.
test: export PROGRESS_SECONDS := 60
test:
	@scripts/system-packages python3-venv $(CHOLMOD) $(SERVERS) npm openssl chromium
	@$(MAKE) --no-print-directory --jobs 5 --keep-going suite lint test-wheel

suite: $(VENV)/.installed-for-tests kafka
	$(BIN)/pytest --numprocesses $(WORKERS) --dist loadfile --no-loadscope-reorder

lint: $(VENV)/.installed-for-tests
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	nice $(BIN)/mypy
	nice $(BIN)/lint-imports

test-wheel: test-wheel-oldest test-wheel-newest

test-wheel-oldest test-wheel-newest: test-wheel-%: kafka | $(BIN)/pip
	scripts/test-wheel $*

# Once, and not by each test process. Without Maven, the tests that need Kafka say so themselves.
kafka:
	@deploy/local/kafka --fetch || true

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("streamwind needs Python 3.11 or later; try make PYTHON=python3.11")'
	@scripts/system-packages python3-venv
	@$(PROGRESS) "Making $(VENV)" $(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml constraints.txt | $(BIN)/pip
	@$(PROGRESS) "Installing streamwind and its libraries" $(INSTALL) --editable .
	@touch $@

$(VENV)/.installed-for-stack: $(VENV)/.installed
	@$(PROGRESS) "Installing PyYAML" $(INSTALL) pyyaml
	@touch $@

$(VENV)/.installed-for-tests: pyproject.toml constraints.txt | $(BIN)/pip
	@scripts/system-packages $(CHOLMOD)
	@$(PROGRESS) "Installing the tests' libraries" $(INSTALL) --no-compile --editable '.[test,grids]'
	@$(PROGRESS) "Building CHOLMOD's bindings" $(INSTALL) --editable '.[cholmod]' \
		|| echo "CHOLMOD did not build, so its tests cannot run" >&2
	@touch $(VENV)/.installed $@
