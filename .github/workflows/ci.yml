name: CI
on: [push, pull_request]
permissions:
  contents: read
jobs:
  ci:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      # Ubuntu 24.04 denies Chromium the user namespaces that its sandbox needs.
      - name: Let Chromium start
        run: sudo sysctl -w kernel.apparmor_restrict_unprivileged_userns=0
      - uses: actions/cache@v4
        with:
          path: downloads
          key: sources-${{ hashFiles('config/config.yaml') }}
      # Only the eight pinned files, from GitHub itself. Tests that need other sources are skipped.
      - name: Download the built-in studies' files
        run: make run ARGS="results/senate/sources.json results/beetles/sources.json"
      - run: .ci/run
        env:
          ISINGREG_MIRROR: ${{ github.workspace }}/downloads

  # The two jobs below have never been run: no macOS or Windows machine was at hand.
  macos:
    runs-on: macos-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.x" # the newest, for which a pinned version may have no wheel
      - run: make run
      # Without CI, a test is skipped if its source files or its browser are absent.
      - run: env -u CI make test

  # The library and the command. The workflow needs WSL.
  windows:
    runs-on: windows-latest
    timeout-minutes: 45
    defaults:
      run:
        shell: bash
    steps:
      - run: git config --global core.autocrlf false # the tests' files must keep their bytes
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: python -m pip install --constraint requirements.txt .
      - run: isingreg fit examples/responses.csv --attributes examples/attributes.csv --out "my results"
      # The tests' helpers import what the workflow needs.
      - run: python -m pip install --constraint requirements.txt ".[formats,workflow,dev]"
      - run: env -u CI python -m pytest -n 2 tests/model tests/readers tests/store tests/test_cli.py tests/test_examples.py
