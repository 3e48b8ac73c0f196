# make demo | paper [MIRROR=DIR] | bench [MIRROR=DIR] | test | lint | docs | setup
#    | test-slurm | test-lowest | test-conda | test-newest

PYTHON ?= python3
CORES ?= all
export PYTHON

BIN := .venv/bin
# Snakemake behind a progress bar. It takes the report's folder, and then Snakemake's arguments.
QUIETLY := $(BIN)/python -m scripts.launch.console
# Named by content, so that a new date on a file installs nothing.
PINS := $(firstword $(shell cat envs/requirements*.txt pyproject.toml | cksum))
READY := .venv/ready-$(PINS)
SLURM_PLUGIN := .venv/slurm-$(PINS)

.PHONY: demo paper bench test lint docs test-slurm test-lowest test-conda test-newest setup

demo: $(READY)
	@$(QUIETLY) reports/demo --cores $(CORES) --config run=demo

paper: $(READY)
	@$(QUIETLY) reports/paper --cores $(CORES) $(if $(MIRROR),--config mirror="$(MIRROR)")

bench: $(READY)
	$(BIN)/python -m scripts.bench $(if $(MIRROR),--mirror "$(MIRROR)")

test: lint
	$(BIN)/python -m pytest -n 2 --dist loadfile

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PYTHONPATH=solver $(BIN)/lint-imports --no-cache
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

docs: $(READY)
	$(BIN)/python -m scripts.flags

test-slurm: $(SLURM_PLUGIN)
	PYTHONPATH="$(abspath $(SLURM_PLUGIN))" bash tests/workflow/slurm/with-cluster.sh \
		$(BIN)/python -m pytest tests/workflow/slurm/check_cluster.py

test-lowest: $(READY)
	$(BIN)/python -m pytest tests/workflow/lowest/check_lowest.py

test-conda: $(READY)
	$(BIN)/python -m pytest tests/workflow/conda/check_conda.py

# Not in .ci/run, so that another project's release cannot stop ours.
test-newest: $(READY)
	$(BIN)/python -m pytest tests/workflow/conda/check_newest.py

setup:
	bash envs/setup.sh
	@rm -f .venv/ready-* && touch $(READY)

$(READY):
	@$(MAKE) --no-print-directory setup

$(SLURM_PLUGIN): | $(READY)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps --target $@ \
		--requirement envs/requirements-slurm.txt
