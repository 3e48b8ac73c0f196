name: test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: envs/requirements*.txt
      - name: Install SuiteSparse, for CHOLMOD
        run: |
          sudo apt-get update -qq
          sudo apt-get install -qq --no-install-recommends libsuitesparse-dev libopenblas-dev rsync
      - run: make test
