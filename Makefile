PYTHON ?= python3
BIN := .venv/bin
SAMPLE := ontologies/university

.PHONY: demo test lint bench plot wheel clean

demo: .venv/has-core
	@echo '== Who teaches a course? No course of Ann or Dara is recorded, but every professor teaches one.'
	$(BIN)/owl2tgd answer $(SAMPLE)/university.owl $(SAMPLE)/teachers.rq $(SAMPLE)/people.ttl --format table
	@echo; echo '== Why is Dara an answer?'
	$(BIN)/owl2tgd explain $(SAMPLE)/university.owl $(SAMPLE)/teachers.rq $(SAMPLE)/people.ttl --answer x=:dara
	@echo; echo '== The rewriting, which needs no reasoner.'
	$(BIN)/owl2tgd rewrite $(SAMPLE)/university.owl $(SAMPLE)/teachers.rq
	@echo; echo '== One more fact, and the check finds a clash and exits with 1.'
	$(BIN)/owl2tgd check $(SAMPLE)/university.owl $(SAMPLE)/people.ttl $(SAMPLE)/clash.ttl; test $$? = 1

test: .venv/has-test
	$(BIN)/python -m pytest -n 2 --dist loadgroup -q

lint: .venv/has-lint .venv/has-test .venv/has-spark
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy --strict

bench: .venv/has-bench
	$(BIN)/python -m benchmarks $(ONLY)

plot: .venv/has-bench
	$(BIN)/python -m benchmarks.plot

wheel: .venv/has-lint
	$(BIN)/python -m build --wheel --outdir dist .

clean:
	rm -rf .venv dist .mypy_cache .pytest_cache .ruff_cache

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/has-core: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[$*]'
	@touch $@ .venv/has-core
