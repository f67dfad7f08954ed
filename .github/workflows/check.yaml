# Makes the release tarball on Linux, and runs R CMD check on it on each system.
name: R CMD check

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  tarball:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: r-lib/actions/setup-pandoc@v2
      - uses: r-lib/actions/setup-r@v2
        with:
          use-public-rspm: true
      - uses: r-lib/actions/setup-r-dependencies@v2
        with:
          extra-packages: any::jsonlite
      - run: sh tools/release.sh build
      - uses: actions/upload-artifact@v4
        with:
          name: tarball
          path: build/mixedsurvey_*.tar.gz

  check:
    needs: tarball
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: windows-latest, rust: stable-x86_64-pc-windows-gnu }
          - { os: macos-latest, rust: stable }
          - { os: ubuntu-latest, rust: stable }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install --profile minimal --no-self-update ${{ matrix.rust }}
      - run: rustup default ${{ matrix.rust }}
      - uses: r-lib/actions/setup-pandoc@v2
      - uses: r-lib/actions/setup-r@v2
        with:
          use-public-rspm: true
      - uses: r-lib/actions/setup-r-dependencies@v2
        with:
          needs: check
      - uses: actions/download-artifact@v4
        with:
          name: tarball
          path: build
      - run: Rscript tools/check.R build/mixedsurvey_*.tar.gz
      - if: failure()
        uses: actions/upload-artifact@v4
        with:
          name: logs-${{ matrix.os }}
          path: |
            build/mixedsurvey.Rcheck/00*
            build/mixedsurvey.Rcheck/tests/testthat.Rout*
