# make reproduce   set up, compile, and run config.yaml
# make test        run the tests
# make bounds      run the kernels' property tests on a build with bounds checks
# make bench       time the decoders
# make paper       regenerate results/paper/, and draw the figures
# make reference   regenerate results/reference/, and draw the figures
# make beyond      regenerate results/beyond/, and draw the figures
# make lint        check style and types
# make build       set up and compile only
PYTHON ?= python3
CORES ?= all

BIN := .venv/bin
PIP := $(BIN)/python -m pip install --disable-pip-version-check
# pip would write the bytecode on one core, and for the libraries' own tests too. A file that
# cannot be compiled here is no error, as with pip.
BYTECODE := cd .venv && bin/python -W ignore -m compileall -qq -j 0 -x '/tests/|_test.py' lib || true

.PHONY: reproduce test bounds bench paper reference beyond lint build
.NOTPARALLEL:

reproduce: build
	$(BIN)/snakemake --cores $(CORES)
	@echo "Done: open results/report.html"

# The workers fill the cores, so BLAS's own threads would only spin.
test: build .venv/test.stamp .venv/sdim.stamp
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile

bounds: build .venv/test.stamp .venv/sdim.stamp
	rm -rf build/checked && mkdir -p build/checked
	tar -cf - --exclude='*.so' --exclude=__pycache__ src setup.py pyproject.toml README.md \
		| tar -xf - -C build/checked
	cd build/checked && QUDEC_BOUNDS_CHECK=1 $(CURDIR)/$(BIN)/python setup.py -q build_ext --inplace
	QUDEC_BOUNDS_CHECK=1 PYTHONPATH=build/checked/src $(BIN)/python -m pytest -m hypothesis \
		--numprocesses 2 -W error::pytest.PytestUnraisableExceptionWarning \
		tests/decoders tests/models tests/sampling

bench: build .venv/bench.stamp
	$(BIN)/python benchmarks/bench.py
	$(BIN)/python benchmarks/circuits.py
	$(BIN)/python benchmarks/any_code.py
	$(BIN)/python benchmarks/physical_noise.py
	$(BIN)/python benchmarks/interfaces.py rotated unrotated others
	$(BIN)/python benchmarks/failures_and_time.py

# The run keeps its shards in a folder of its own, so it can be stopped and resumed.
paper reference beyond: build .venv/matching.stamp
	$(BIN)/qudec run --config-file presets/$@.yaml --directory $@-run --cores $(CORES)
	mkdir -p results/$@
	cp $@-run/results/*.csv $@-run/results/*.json $@-run/results/*.tex results/$@/
	$(BIN)/python docs/draw_results.py

lint: build .venv/test.stamp .venv/lint.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PATH="$(BIN):$$PATH" cython-lint $$(find src -name '*.pyx' -o -name '*.pxd')
	PATH="$(BIN):$$PATH" snakefmt --check Snakefile rules
	$(BIN)/snakemake --lint

# Every job imports qudec, and where PYTHONDONTWRITEBYTECODE is set each would compile it again.
build: .venv/qudec.stamp
	@$(BIN)/python -c 'from qudec.support.files.fingerprint import require_fresh_kernels as r; r()' \
		2>/dev/null || $(BIN)/python setup.py build_ext --inplace
	@$(BIN)/python -m compileall -q src

.venv/pyvenv.cfg:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' \
		|| { echo "qudec needs Python 3.11 or later: make PYTHON=python3.11"; exit 1; }
	$(PYTHON) -m venv .venv || { rm -f $@; exit 1; }

.venv/qudec.stamp: envs/requirements.txt pyproject.toml setup.py | .venv/pyvenv.cfg
	$(PIP) --no-compile --requirement envs/requirements.txt
	@$(BYTECODE)
	@echo "Compiling the kernels"
	$(PIP) --no-build-isolation --no-deps --editable .
	@touch $@

# A dependency of sdim caps pandas below our pin, though nothing that the tests use needs that.
.venv/sdim.stamp: envs/sdim.txt | .venv/test.stamp
	$(PIP) --no-compile --no-deps --requirement $<
	@$(BYTECODE)
	@touch $@

.venv/%.stamp: envs/%.txt | .venv/qudec.stamp
	$(PIP) --constraint envs/requirements.txt --requirement $<
	@touch $@
