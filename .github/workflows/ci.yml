name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ci-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    # .ci/run installs Debian's packages, and the runner itself is Ubuntu.
    container:
      image: node:20-bookworm
      # Tests kill processes, and something must reap the orphans.
      options: --init
    steps:
      - uses: actions/checkout@v4
        with:
          # .ci/check-install clones this checkout, as an install from a git URL does.
          fetch-depth: 0
          persist-credentials: false
      # The checkout belongs to the runner's user, and the container runs as root.
      - run: chown -R root:root "$GITHUB_WORKSPACE" "$HOME"
      - run: .ci/run
