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
      # The tests never use the network. They need the source files in a mirror, which this fills.
      - name: Download the source files
        run: >-
          make run ARGS="results/senate/sources.json results/beetles/sources.json
          results/senate_115_2/sources.json results/senate_116/sources.json
          results/senate_117/sources.json --configfile config/examples/senate_115_2.yaml
          config/examples/senate_116.yaml config/examples/senate_117.yaml"
      - run: .ci/run
        env:
          ISINGREG_MIRROR: ${{ github.workspace }}/downloads
