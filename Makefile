PYTHON ?= python3
CORES ?= 2
# Through the interpreter, since a script's #! line breaks when the path has a space.
RUN := .venv/bin/python -m

.PHONY: run test lint bench

run: .venv/.ready
	$(RUN) snakemake --cores $(CORES) --keep-going --rerun-incomplete $(ARGS)

test: .venv/.ready
	$(RUN) pytest -n $(CORES) $(ARGS)

lint: .venv/.ready
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy
	PATH="$(CURDIR)/.venv/bin:$$PATH" $(RUN) snakefmt --check Snakefile workflow
	ISINGREG_OFFLINE=1 $(RUN) snakemake --lint

bench: .venv/.ready .venv-peers/.ready
	.venv/bin/python benchmarks/peers.py .venv-peers/bin/python
	for name in costs startup workflow million scaling kernel long_table; do \
	    .venv/bin/python benchmarks/$$name.py || exit; \
	done

.venv/.ready: pyproject.toml requirements.txt
	$(PYTHON) -m venv .venv
	$(RUN) pip install --quiet --constraint requirements.txt --editable '.[formats,workflow,dev]'
	touch $@

# adelie needs numpy<2.
.venv-peers/.ready: benchmarks/requirements.txt
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/python -m pip install --quiet --requirement $<
	touch $@
