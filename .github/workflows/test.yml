name: test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  test:
    runs-on: ubuntu-latest
    # Debian, for its Chromium: Ubuntu has only a snap.
    container: python:${{ matrix.python }}-bookworm
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.12", "3.13", "3.14"]
    steps:
      - uses: actions/checkout@v6
      - run: bash .ci/run

  # scripts/test needs Linux, so the other systems use the installed package as a user would.
  installed:
    runs-on: ${{ matrix.os }}
    timeout-minutes: 20
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
        python: ["3.11", "3.14"]
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: python -m pip install ".[dask]"
      - name: Use both commands outside the checkout
        working-directory: ${{ runner.temp }}
        run: |
          sdcd track "$GITHUB_WORKSPACE/examples/contacts.csv"
          small="experiment=signed_sbm n_sims=2 method=srsc smoothing=geodesic"
          sdcd-run $small out=local
          sdcd-run $small out=dask parallel=dask n_jobs=2
          sdcd-run $small out=limited time_limit=600 memory_limit=4
          cmp local/signed_sbm/scores.csv dask/signed_sbm/scores.csv
          cmp local/signed_sbm/scores.csv limited/signed_sbm/scores.csv
          sdcd-run experiment=scaling preset=quick baselines=null
