# make          set up, then reproduce the paper in results/
# make quick    the same rules at small sizes, in results/quick/
# make test     run the tests, except the slow end-to-end ones that make test-slow runs
# make lint     check style, types and the workflow
# make check    compare the results with results/reference/
# make check-quick   the same in a minute: a slice of each experiment, and every drawing
# make accept   make the results the new reference
# make report   write Snakemake's HTML report
# make scorecard     fit many systems on fresh seeds, and count how often the verdict is right
# make bench    run the benchmarks
# make slurm    run the quick workflow on a private one-node SLURM (Debian, as root)
# make environment.yml   copy the pins of requirements.txt for conda
#
# PYTHON picks the interpreter for a new environment.
# ARGS goes to Snakemake, pytest, the scorecard or the benchmarks.

PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed
SNAKEMAKE := $(BIN)/snakemake --cores all
# A worker for each core, and so one thread for each worker.
PYTEST := OMP_NUM_THREADS=1 $(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist worksteal

.PHONY: all setup quick test test-slow lint check check-quick accept report scorecard bench \
        slurm environment.yml
.NOTPARALLEL:

all: $(READY)
	$(SNAKEMAKE) $(ARGS)

setup: $(READY)

quick: $(READY)
	$(SNAKEMAKE) --configfile config/quick.yaml $(ARGS)

test: $(READY)
	$(PYTEST) -m "not slow" $(ARGS)

test-slow: $(READY)
	$(PYTEST) -m slow $(ARGS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakemake --lint

check accept: $(READY)
	$(SNAKEMAKE) $@ $(ARGS)

check-quick: $(READY)
	$(SNAKEMAKE) check_quick $(ARGS)

report: all
	$(SNAKEMAKE) --report results/report.html $(ARGS)

scorecard: $(READY)
	$(BIN)/python -m benchmarks.scorecard $(ARGS)

bench: $(READY)
	$(BIN)/python -m pip install --quiet -r benchmarks/requirements.txt -c requirements.txt
	$(BIN)/python -m benchmarks $(ARGS)

slurm: $(READY)
	tests/workflow/slurm.sh

# Snakemake copies this file before conda reads it, so it must hold the pins itself.
environment.yml: requirements.txt
	{ sed '/- pip:/q' $@; sed -n 's/^[[:alnum:]]/      - &/p' $<; } > $@.partial
	mv $@.partial $@

$(READY): requirements.txt pyproject.toml
	@$(if $(wildcard $(BIN)/python),$(BIN)/python,$(PYTHON)) workflow/supported.py
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-compile -r requirements.txt
	@# pip would compile on one core, and the packages' own tests too. Nothing rests on this step.
	-$(BIN)/python -m compileall -qq -j 0 -x 'site-packages/.*/tests?/' .venv/lib
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@
