name: CI

on:
  pull_request:
  push:
    branches: [main]
  schedule:
    - cron: "17 4 * * 1"
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.event_name }}-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

jobs:
  ci:
    name: ${{ github.event_name == 'pull_request' && 'quick' || 'whole' }} (${{ matrix.python }})
    runs-on: ubuntu-latest
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.12", "3.13"]
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-python@v7
        with:
          python-version: ${{ matrix.python }}
          cache: pip
      # For the tests that compile the LaTeX tables and read the appendix; they skip without these.
      - run: >-
          sudo apt-get update && sudo apt-get install --yes --no-install-recommends
          texlive-latex-recommended poppler-utils
      - name: The quick checks
        if: github.event_name == 'pull_request'
        run: make lint check-quick test
      - name: The whole check
        if: github.event_name != 'pull_request'
        run: bash .ci/run
      - uses: actions/upload-artifact@v7
        if: always()
        with:
          name: results-${{ matrix.python }}
          path: |
            results/appendix.pdf
            results/check/
            results/check-quick/check/
            results/logs/
