PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint docs refresh-docs lowest benchmark clean

demo: .venv/.base
	mkdir -p demo
	cd demo && ../$(BIN)/rotable example engine-shop --force
	cd demo && ../$(BIN)/rotable optimize engine-shop.xlsx --output plan.xlsx --report plan.html
	@echo "The spreadsheet is demo/plan.xlsx, and the report is demo/plan.html."

# One short run first, so that the test workers do not each compile the same kernels.
test: .venv/.test
	$(BIN)/rotable optimize data/engine-shop.xlsx --verify --json > /dev/null
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto

lint: .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The manual as a website, in site/. A broken link or docstring fails it.
docs: .venv/.docs
	$(BIN)/mkdocs build --strict

# Rewrites the parts of the manual that are generated: the workbook page, and the output shown.
refresh-docs: .venv/.base
	$(BIN)/python -m rotable.workbook.manual > docs/workbook.md
	$(BIN)/python -m tools.pages

# The main job, from a fresh install with every dependency at its lowest stated version.
lowest:
	rm -rf build/lowest
	$(PYTHON) -m venv build/lowest
	$(PYTHON) tools/lowest_versions.py > build/lowest/versions.txt
	build/lowest/bin/pip install --quiet --constraint build/lowest/versions.txt .
	tools/main_job.sh build/lowest

# make benchmark NAME=scale runs benchmarks/scale.py.
NAME ?= start_up
benchmark: .venv/.benchmark
	$(BIN)/python -m benchmarks.$(NAME)

clean:
	rm -rf .venv build demo site

.venv/.base: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Rotable needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/.test .venv/.lint .venv/.docs .venv/.benchmark: .venv/.%: .venv/.base
	$(BIN)/pip install --quiet --editable ".[$*]"
	touch $@
