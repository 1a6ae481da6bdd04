PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready

.PHONY: demo test test-slow bench lint generated translations pins

demo: $(READY)
	@PATH="$(CURDIR)/$(BIN):$$PATH" sh scripts/demo.sh

# Compiled first, or each process that a test starts would do it again where bytecode is not kept.
test: MARKED := not slow
test-slow: MARKED := slow
test test-slow: $(READY)
	$(BIN)/python -m compileall -q jaxa_stac
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --dist worksteal -q -m "$(MARKED)"

bench: $(READY)
	$(BIN)/python -m benchmarks $(ONLY)

lint: $(READY)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

# Rewrites everything that is generated and committed.
generated: $(READY)
	$(BIN)/python -m scripts.generate

# Brings the .po files up to date with the source, and lists what is left to translate.
translations: $(READY)
	$(BIN)/python -m scripts.translations

# Needs uv. Name and version only: a lock file would record a registry.
pins:
	uv pip compile -q pyproject.toml --extra all --group dev --universal --python-version 3.11 \
		--no-header --no-annotate -o requirements-dev.txt

$(READY): pyproject.toml requirements-dev.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install -q -r requirements-dev.txt
	$(BIN)/python -m pip install -q --no-deps -e .
	touch $@
