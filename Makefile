PYTHON ?= python3
STUDY = paper
BIN := .venv/bin
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt
REPORT := PYTHONPATH=$(CURDIR)/notebooks $(BIN)/python -m report.driver
LOWEST := _build/lowest
BENCHMARKS := $(basename $(notdir $(wildcard data/studies/benchmark*.toml)))

# Notebook kernels and Dask workers must find the environment's own Python first.
export PATH := $(CURDIR)/$(BIN):$(PATH)
ifneq ($(wildcard ../shared/instances),)
export CAMA_INSTANCES ?= $(abspath ../shared/instances)
endif

.PHONY: help install reproduce test lab rerun runs verify speed tune benchmark article book kernels \
	lint test-units test-twins test-notebooks test-figures test-wheel test-lowest

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "make %-12s %s\n", $$1, $$2 }' Makefile

install: .venv/.installed ## Create .venv from the pinned versions

reproduce: install ## Rebuild every table and figure, and the article, from the stored runs
	$(REPORT) reproduce

test: .venv/.peers ## Run the linters, the tests, the notebooks, the figures, the article, the book and the wheel
	$(MAKE) --no-print-directory --jobs 2 $(if $(filter output-sync,$(.FEATURES)),--output-sync) \
		lint test-wheel test-units test-notebooks test-figures test-twins book

test-lowest: install ## Run the tests on the lowest versions that pyproject.toml allows
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(LOWEST)
	$(BIN)/uv pip install --quiet --python $(LOWEST) --resolution lowest-direct \
		--requirements pyproject.toml --all-extras --editable .
	PATH="$(CURDIR)/$(LOWEST)/bin:$$PATH" $(LOWEST)/bin/pytest $(ARGS)

article: install ## Execute the article and typeset it, as notebooks/article.pdf
	$(REPORT) reproduce article

book: install ## Render the article, the notebooks and the manual as a site, in _build/book
	rm -rf _build/book _build/doctrees
	$(BIN)/sphinx-build --quiet --fail-on-warning --conf-dir docs/book --doctree-dir _build/doctrees \
		. _build/book
	@echo "Open _build/book/index.html"

# Autosave is off, or JupyterLab would write its Python's version into each notebook that is read.
lab: install ## Open the introduction in JupyterLab
	$(BIN)/jupyter lab --ip 127.0.0.1 --LabApp.app_settings_dir=$(CURDIR)/docs/lab \
		--LabApp.default_url=/lab/tree/notebooks/index.ipynb $(ARGS)

rerun: install ## Rerun one experiment into reruns/: NOTEBOOK=fig06 ARGS="-p gamma 0.5 -p runs 5"
	$(if $(NOTEBOOK),,$(error Name a notebook, as in: make rerun NOTEBOOK=fig06))
	$(REPORT) rerun $(NOTEBOOK) $(ARGS)

runs: install ## Regenerate the paper's study from nothing (hours), or another: STUDY=gamma
	$(call run-aside,$(STUDY))
	$(call swap-in,$(STUDY))

verify: install ## Recompute every stored solution and replay a sample of runs
	$(BIN)/cama verify $(wildcard data/runs/*/) $(ARGS)

speed: install ## Measure evaluations per second, compilation and start-up
	$(BIN)/python -m cama.study.speed $(ARGS)

tune: install ## Try CAMA+ on the tuning instances, against its stored results: ARGS="heat=1.5"
	PYTHONPATH=$(CURDIR)/notebooks $(BIN)/python -m report.tune $(ARGS)

benchmark: .venv/.peers ## Regenerate the comparison of CAMA+ with its peers (hours)
	$(if $(BENCHMARKS),,$(error There is no data/studies/benchmark*.toml))
	$(foreach study,$(BENCHMARKS),$(call run-aside,$(study)))
	$(foreach study,$(BENCHMARKS),$(call swap-in,$(study)))

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

test-units: kernels
	$(BIN)/pytest

test-twins: install
	NUMBA_DISABLE_JIT=1 $(BIN)/pytest -m twin $(wildcard tests/search tests/plus)

test-notebooks: kernels
	$(BIN)/pytest --nbval --nbval-current-env notebooks

test-figures: kernels
	$(REPORT) check

test-wheel: install
	.ci/try-wheel

# Compiling first keeps its announcement out of the outputs that nbval compares.
kernels: install
	$(BIN)/python -c "from cama.solver import compile_kernels as c; c('cama'); c('plus')"
	$(BIN)/python -c "from cama.parts import compile_kernels; compile_kernels()"

.venv/.installed: pyproject.toml constraints.txt
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(INSTALL) --editable ".[study,notebooks,book,dev]"
	touch $@

.venv/.peers: .venv/.installed
	$(INSTALL) --editable ".[peers,alns]"
	touch $@

# New runs gather in reruns/fresh/, where an interrupted study resumes. They take the place of
# the stored runs only when complete and verified, and those move to reruns/replaced/.
define run-aside
$(BIN)/cama run data/studies/$1.toml --output reruns/fresh/$1 $(ARGS)
$(BIN)/cama verify reruns/fresh/$1 --replays 0

endef

define swap-in
gzip -9 --no-name reruns/fresh/$1/*.jsonl
mkdir -p data/runs reruns/replaced
test ! -e data/runs/$1 || mv data/runs/$1 "$$(mktemp -d reruns/replaced/$1.XXXXXX)"
mv reruns/fresh/$1 data/runs/$1

endef
