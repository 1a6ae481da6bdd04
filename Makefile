PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready

.PHONY: demo test bench lint generated pins

demo: $(READY)
	@PATH="$(CURDIR)/$(BIN):$$PATH" sh scripts/demo.sh

test: $(READY)
	$(BIN)/pytest --numprocesses auto --dist worksteal -q

bench: $(READY)
	$(BIN)/python -m benchmarks $(ONLY)

lint: $(READY)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

# Rewrites fixtures/, catalogs/, docs/rules.md and the schemas' field tables.
generated: $(READY)
	$(BIN)/python -m scripts.generate

# Needs uv. Name and version only: a lock file would record a registry.
pins:
	uv pip compile -q pyproject.toml --extra all --group dev --universal --python-version 3.11 \
		--no-header --no-annotate -o requirements-dev.txt

$(READY): pyproject.toml requirements-dev.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install -q -r requirements-dev.txt
	$(BIN)/python -m pip install -q --no-deps -e .
	touch $@
