VENV ?= .venv
BIN = $(VENV)/$(if $(filter Windows_NT,$(OS)),Scripts,bin)

# The system's python3 is often too old, with a newer one beside it under a longer name.
NEW_ENOUGH = -c "import sys; sys.exit(sys.version_info < (3, 11))"
CANDIDATES = python3 python python3.13 python3.12 python3.11 python3.14
PYTHON ?= $(shell for name in $(CANDIDATES); do $$name $(NEW_ENOUGH) 2>/dev/null && echo $$name && break; done)

NATIVE = $(wildcard src/steadystate/native/*/*.[ch]pp)
# The native modules answer most of these tests, so they run again for the general routes.
WITHOUT_NATIVE = tests/solving tests/verification tests/analysis/test_scan.py

# These reach every native module.
NATIVE_TESTS = tests/native tests/numerics --ignore tests/native/test_build.py
RUNTIMES = $(foreach name,libasan.so libstdc++.so,$(shell $(CXX) -print-file-name=$(name)))

.PHONY: demo test lint sanitize mutate clean

demo: $(VENV)/.runtime
	$(BIN)/steadystate solve example:goldbeter_koshland --format table
	mkdir -p build
	$(BIN)/steadystate solve example:iJO1366 -o build/iJO1366.csv --report build/iJO1366.html
	@echo "The steady state of E. coli iJO1366 is in build/iJO1366.csv, and its report in build/iJO1366.html."
	$(BIN)/steadystate parameterize example:iJO1366 -o build/cell.xml --report build/cell.html
	$(BIN)/steadystate control build/cell.xml --of R_BIOMASS_Ec_iJO1366_core_53p95M --format table
	@echo "A growing model of iJO1366 is in build/cell.xml. Its kinetics are estimated; build/cell.html says how."

test: $(VENV)/.dev
	$(BIN)/python -m pytest -n auto --maxprocesses 4
	STEADYSTATE_NO_NATIVE=1 $(BIN)/python -m pytest -n auto --maxprocesses 4 $(WITHOUT_NATIVE)

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --platform win32
	$(BIN)/clang-format --dry-run --Werror $(NATIVE)
	$(BIN)/python hatch_build.py

# Builds a copy with ASan and UBSan, and runs the native tests on it. It needs GCC on Linux.
sanitize: $(VENV)/.dev
	rm -rf build/sanitized && mkdir -p build/sanitized && cp -R src models hatch_build.py build/sanitized
	STEADYSTATE_SANITIZE=1 $(BIN)/python build/sanitized/hatch_build.py
	$(CC) -shared -fPIC tests/native/shallow_dlopen.c -o build/sanitized/shallow_dlopen.so
	PYTHONPATH=build/sanitized/src LD_PRELOAD="$(abspath build/sanitized/shallow_dlopen.so) $(RUNTIMES)" \
		ASAN_OPTIONS=detect_leaks=0:verify_asan_link_order=0 $(BIN)/python -m pytest --capture=sys $(NATIVE_TESTS)

# Plants one fault after another in the code that decides, and lists those that no test notices. It takes hours.
mutate: $(VENV)/.dev
	$(BIN)/python -m pip install --quiet "mutmut>=3.10"
	STEADYSTATE_NO_NATIVE=1 $(BIN)/mutmut run $(MUTANTS)
	$(BIN)/mutmut results

$(VENV)/pyvenv.cfg:
	@$(or $(PYTHON),false) $(NEW_ENOUGH) || { \
		echo "steadystate needs Python 3.11 or later. Install one, or name it: make PYTHON=/path/to/python" >&2; exit 1; }
	$(PYTHON) -m venv $(VENV)

$(VENV)/.runtime: pyproject.toml $(NATIVE) | $(VENV)/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.dev: pyproject.toml $(NATIVE) | $(VENV)/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ $(VENV)/.runtime

clean:
	rm -rf $(VENV) build mutants examples/results src/steadystate/native/*.so src/steadystate/native/*.pyd
