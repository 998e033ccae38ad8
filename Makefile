PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test bench clean

demo: $(VENV)/.installed
	$(BIN)/harmoo compare --algorithms mohs1,mohs2,samohs,nsga2,spea2 --problems zdt1,heat_pipe \
		--evals 10000 --runs 9 --out demo

test: $(VENV)/.installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/pytest -n auto -q

bench: $(VENV)/.installed-bench
	@# mealpy pins an old NumPy, and runs well on ours.
	$(BIN)/python -m pip install --quiet --no-deps mealpy opfunu
	$(BIN)/python tests/benchmarks/run.py $(ONLY)

clean:
	rm -rf $(VENV) demo dist

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
