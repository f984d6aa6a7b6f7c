PYTHON ?= python3
BIN := .venv/bin
# Bytecode is kept, or each worker would compile everything again. So is the memory that glibc has
# been given, or each of Z3's contexts would ask the kernel for it again.
KEEPING := PYTHONDONTWRITEBYTECODE= MALLOC_MMAP_THRESHOLD_=33554432 MALLOC_TRIM_THRESHOLD_=268435456
PYTEST := $(KEEPING) $(BIN)/pytest --numprocesses=auto --maxprocesses=4 --dist=worksteal
TOO_OLD := maxref needs Python 3.11 or newer, and this is %d.%d. Name one, as in: make PYTHON=python3.11
REQUIRE_3_11 := import sys; v = sys.version_info[:2]; sys.exit("$(TOO_OLD)" % v if v < (3, 11) else 0)

.PHONY: demo test test-all lint bench mutants

# A .venv that an older Python has left is made anew.
.venv/installed: pyproject.toml
	@$(BIN)/python -c 'import pip; $(REQUIRE_3_11)' 2>/dev/null \
		|| { $(PYTHON) -c '$(REQUIRE_3_11)' && $(PYTHON) -m venv --clear .venv; }
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/installed-%: .venv/installed
	$(BIN)/pip install --quiet --editable '.[$*]'
	touch $@

demo: .venv/installed
	@PATH="$(BIN):$$PATH" sh examples/demo.sh

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/lint-imports

test: lint
	$(PYTEST) -m 'not slow'

test-all: test
	$(PYTEST) -m slow

bench: .venv/installed-bench
	PYTHONPATH=tests $(BIN)/python -m benchmarks $(ONLY)

mutants: .venv/installed-dev .venv/installed-mutants
	$(BIN)/python tests/mutation/run_mutmut.py
