PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test test-lowest wheels lint pytest bench reference clean

# Each of these algorithms, as published and robust.
both = $(foreach name,$(1),$(name)$(comma)$(name)(preset=robust)$(comma))
comma := ,

demo: $(VENV)/.installed
	$(BIN)/harmoo compare --algorithms "$(call both,mohs1 mohs2 samohs moipo fireflyga) nsga2" \
		--problems shifted-zdt1,heat_pipe --evals 10000 --runs 9 --control nsga2 --out demo
	$(BIN)/harmoo compare --algorithms "$(call both,chssga) ga" \
		--problems "shifted-rotated-rastrigin(n_var=10)" --evals 10000 --runs 9 --control ga --out demo/one-objective

# Compiling every file of every package takes as long as installing them. So Python compiles what
# it imports, and has to cache that, since many tests start it anew.
unexport PYTHONDONTWRITEBYTECODE

test: $(VENV)/.installed-test
	@$(MAKE) --no-print-directory --jobs=2 lint pytest

lint: $(VENV)/.installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

pytest: $(VENV)/.installed-test
	@# Each worker has a core, so threads for linear algebra would only spin.
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --dist worksteal -q

# The same tests with the lowest release of each dependency that pyproject.toml allows.
test-lowest: $(VENV)/.installed-test
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(VENV)/lowest
	$(BIN)/uv pip install --quiet --python $(VENV)/lowest --resolution lowest-direct --editable ".[test]"
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(VENV)/lowest/bin/pytest -n auto --dist worksteal -q

# Whether an install needs no compiler, on each system and Python that the README names.
wheels: $(VENV)/.installed-test
	@for system in x86_64-pc-windows-msvc x86_64-apple-darwin aarch64-apple-darwin linux; do \
		for python in 3.11 3.12 3.13; do \
			$(BIN)/uv pip compile --quiet pyproject.toml --extra cluster --only-binary :all: \
				--python-platform $$system --python-version $$python > /dev/null || exit 1; \
			echo "$$system, Python $$python: all wheels"; \
		done; \
	done

bench: $(VENV)/.installed-bench
	@# These pin old versions of other packages, or ask for many that we do not need.
	$(BIN)/python -m pip install --quiet --no-deps mealpy opfunu ddmtolab
	$(BIN)/python tests/benchmarks/run.py $(ONLY)

reference: $(VENV)/.installed
	$(BIN)/python tests/manual/reference.py

clean:
	rm -rf $(VENV) demo dist

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

# uv installs in a fifth of pip's time. It reads none of pip's settings, so pip is the fallback.
define install
$(BIN)/python -m pip install --quiet uv
$(BIN)/uv pip install --quiet --python $(BIN)/python --editable "$(1)" \
	|| $(BIN)/python -m pip install --quiet --no-compile --editable "$(1)"
touch $@
endef

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(call install,.)

$(VENV)/.installed-test: pyproject.toml | $(BIN)/python
	$(call install,.[test])

$(VENV)/.installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable ".[$*]"
	touch $@
