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
