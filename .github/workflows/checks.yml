name: Checks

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
  checks:
    runs-on: ubuntu-latest
    container: debian:bookworm # for Python 3.11 with graph-tool
    timeout-minutes: 30
    steps:
      - name: Install Python and a C compiler
        run: apt-get update && apt-get install -y ca-certificates gcc git python3-dev python3-venv
      - uses: actions/checkout@v4
      - run: .ci/run
