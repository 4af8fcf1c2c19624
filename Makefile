# Every target sets up what it needs in a virtual environment of its own.

PYTHON ?= python3
VENV ?= .venv
export PATH := $(abspath $(VENV))/bin:$(PATH)
PIP := $(VENV)/bin/python -m pip --disable-pip-version-check
# Python compiles the few modules that get imported, which is quicker than compiling them all.
INSTALL := $(PIP) install -q --no-compile
unexport PYTHONDONTWRITEBYTECODE
PYTEST := $(VENV)/bin/python -m pytest
NATIVE := $(shell find ecore -name '*.pyx' -o -name '*.pxd' -o -name '*.[ch]')

.PHONY: demo test lint docs bench paper sanitize test-oldest check-wheel check-install clean
.SECONDARY:

demo: $(VENV)/built
	$(VENV)/bin/pyecx report --out build/demo

test: $(VENV)/with-test
	OMP_NUM_THREADS=1 $(PYTEST) -q -n auto --maxprocesses 4 --dist loadfile

lint: $(VENV)/with-lint
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check ecore pyecx tests bench setup.py
	$(VENV)/bin/cython-lint $(filter %.pyx %.pxd,$(NATIVE))
	$(VENV)/bin/lint-imports --no-cache
	$(VENV)/bin/mypy

docs: $(VENV)/with-docs
	$(VENV)/bin/python -m sphinx -q -W --keep-going docs build/docs

# It builds release c22fd98 from this clone's history, as the baseline of the everyday cases.
bench: $(VENV)/with-bench
	$(PYTEST) -q bench -W default --benchmark-quiet --tb=line

paper: $(VENV)/built
	$(VENV)/bin/python -m bench.paper --out build/paper

# The kernels' tests, with bounds checks and AddressSanitizer on. Needs GCC on Linux.
sanitize: $(VENV)/with-test
	ECORE_CHECKED=1 $(INSTALL) --no-deps --upgrade --target build/sanitize .
	LD_PRELOAD="$$($(CC) -print-file-name=libasan.so) $$($(CC) -print-file-name=libstdc++.so.6)" \
	ASAN_OPTIONS=detect_leaks=0 PYTHONMALLOC=malloc PYTHONPATH=$(abspath build/sanitize) \
	$(VENV)/bin/pytest -q -n 2 --capture=sys tests/ecore \
		$(addprefix tests/pyecx/,contours distributions exceedance fitting models records response storms)

# The tests, on the oldest release series that pyproject.toml allows.
test-oldest:
	mkdir -p build
	grep -oE '"[A-Za-z0-9-]+(\[[a-z,]+\])?>=[0-9.]+"' pyproject.toml \
		| sed -E 's/"//g; s/\[.*\]//; s/>=(.*)/==\1.*/' \
		| grep -vE '^(setuptools|Cython|pytest|hypothesis)' > build/oldest.txt
	echo 'pyparsing<3.2' >> build/oldest.txt  # later ones warn inside the oldest Matplotlib
	PIP_CONSTRAINT=$(abspath build/oldest.txt) $(MAKE) test VENV=build/oldest

check-wheel: $(VENV)/with-lint
	bash .ci/check-install wheel

check-install: $(VENV)/with-lint
	bash .ci/check-install wheel sdist git

clean:
	rm -rf build dist *.egg-info $(VENV)
	find ecore \( -name '*.so' -o -name '*.pyd' \) -delete

$(VENV)/built: pyproject.toml setup.py $(NATIVE)
	$(PYTHON) -m venv $(VENV)
	@echo "Compiling the kernels and installing; this takes a minute or two."
	$(INSTALL) -e .
	touch $@

# pyecx is installed by now, so this adds the extra's packages and compiles nothing.
$(VENV)/with-%: $(VENV)/built
	$(INSTALL) "pyecx[$*]"
	touch $@
