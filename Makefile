PYTHON ?= python3
BIN := .venv/bin
# Compiling every module would take most of the time. Python compiles and keeps those that it loads.
INSTALL := $(BIN)/python -m pip install --quiet --no-compile
unexport PYTHONDONTWRITEBYTECODE
SHARED_DATA := $(abspath $(wildcard ../shared/data))
export TSGC_DATA := $(TSGC_DATA)$(and $(TSGC_DATA),$(SHARED_DATA),:)$(SHARED_DATA)

# The recipes read these from the environment, so that the shell takes them as text.
export TSGC_SPEC := params/$(or $(value REGION),example).yml
export TSGC_AS_OF := $(value AS_OF)
unexport REGION AS_OF

.PHONY: install report paper test test-slow lint lock reference

# Everything, for development. `make report` and `make paper` install only what they need.
# It compiles too, as the shell that uses it may forbid Python to keep compiled modules.
install: .venv/.installed
	@$(BIN)/python -m compileall -qq -j 0 -x '/(tests?|debugpy|mypyc)/' tsgc .venv/lib || true

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "tsgc needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.installed: requirements.lock pyproject.toml | $(BIN)/pip
	$(INSTALL) --no-deps --requirement requirements.lock
	$(INSTALL) --no-deps --no-build-isolation --editable .
	@touch .venv/.reports $@

.venv/.reports: requirements.lock pyproject.toml | $(BIN)/pip
	$(INSTALL) --constraint requirements.lock hatchling editables
	$(INSTALL) --constraint requirements.lock --no-build-isolation --editable .
	@touch $@

report: .venv/.reports
	@$(BIN)/tsgc report "$$TSGC_SPEC" $(if $(TSGC_AS_OF),--as-of "$$TSGC_AS_OF")

paper: .venv/.reports
	@$(BIN)/tsgc report params/gauteng-paper.yml

test: .venv/.installed
	$(BIN)/pytest --numprocesses auto --dist worksteal -m "not slow"

test-slow: .venv/.installed
	$(BIN)/pytest --numprocesses auto --dist worksteal -m slow

lint: .venv/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Rewrites the references of the spec and of the Python names from the code.
reference: .venv/.installed
	$(BIN)/python -m scripts.spec_reference
	$(BIN)/python -m scripts.python_reference

# Needs uv.
lock:
	uv pip compile pyproject.toml --extra cluster --extra dev --universal --python-version 3.11 --no-annotate \
		--custom-compile-command "make lock" --quiet --output-file requirements.lock
