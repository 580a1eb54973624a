PYTHON ?= python3
CORES ?= 2
# Through the interpreter, since a script's #! line breaks when the path has a space.
RUN := .venv/bin/python -m
# Wheels only, since a build from source takes long and needs compilers. Snakemake's
# connection_pool has none, and is pure Python.
INSTALL := $(RUN) pip install --quiet --only-binary :all: --no-binary connection_pool --editable

.PHONY: run test lint bench

run: .venv/.ready
	$(RUN) snakemake --cores $(CORES) --keep-going --rerun-incomplete $(ARGS)
	@cat $<

test: .venv/.ready
	$(RUN) pytest -n $(CORES) --dist worksteal $(ARGS)

lint: .venv/.ready
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy
	PATH="$(CURDIR)/.venv/bin:$$PATH" $(RUN) snakefmt --check Snakefile workflow
	ISINGREG_OFFLINE=1 $(RUN) snakemake --lint

bench: .venv/.ready .venv-peers/.ready
	.venv/bin/python benchmarks/peers.py .venv-peers/bin/python
	.venv/bin/python benchmarks/network.py .venv-peers/bin/python
	for name in costs startup folds million scaling kernel long_table taxa; do \
	    .venv/bin/python benchmarks/$$name.py || exit; \
	done

# The file holds what a user should know about this set-up, which is mostly nothing.
.venv/.ready: pyproject.toml requirements.txt
	$(PYTHON) -m venv .venv
	: > .venv/notes
	$(INSTALL) '.[formats,workflow,dev]' --constraint requirements.txt || { \
	    echo 'Trying other versions than the pinned ones.'; \
	    $(INSTALL) '.[formats,workflow,dev]' || { \
	        $(INSTALL) '.[workflow,dev]' || exit; \
	        echo 'Note: the extra "formats" could not be installed, so some tests fail.' >> .venv/notes; \
	    }; \
	    echo 'Note: these versions differ from requirements.txt, and so may digits from reports/:' \
	        $$($(RUN) pip freeze --exclude-editable | grep -Fvixf requirements.txt) >> .venv/notes; \
	}
	mv .venv/notes $@
	@cat $@

# adelie needs numpy<2.
.venv-peers/.ready: benchmarks/requirements.txt
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/python -m pip install --quiet --requirement $<
	touch $@
