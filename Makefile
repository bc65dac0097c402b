PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed

.PHONY: run test test-browser test-rivals lint docs lab bench

run: $(READY)
	$(BIN)/python run_all.py $(ARGS)

test: $(READY)
	$(BIN)/pytest --numprocesses 2 --dist loadgroup --no-loadscope-reorder $(ARGS)

# Needs Chromium or Chrome, on PATH or named by WGBENCH_BROWSER.
test-browser: $(READY)
	$(BIN)/pytest browser_tests $(ARGS)

# Needs a JDK, Maven, Cargo and a C compiler. The first run downloads and builds the rivals.
test-rivals: $(READY)
	$(BIN)/pytest rival_tests $(ARGS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Any warning, such as a broken link, fails the build.
docs: $(READY)
	$(BIN)/sphinx-build --fail-on-warning --keep-going --quiet --conf-dir docs . site

lab: $(READY)
	$(BIN)/wgbench lab $(ARGS)

bench: $(READY)
	$(BIN)/python benchmarks/ratios.py $(ARGS)

$(READY): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[dev]"
	touch $@
