# Builds the wheels and the source archive of a tag, and keeps them as artifacts. It publishes nothing.
name: wheels
on:
  push:
    tags: ["v*"]
  workflow_dispatch:
permissions:
  contents: read

jobs:
  wheel:
    strategy:
      fail-fast: false
      matrix:
        runner: [ubuntu-24.04, ubuntu-24.04-arm, macos-15, macos-15-intel]
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Find GMP on macOS
        if: runner.os == 'macOS'
        run: |
          brew install gmp
          echo "CPATH=$(brew --prefix)/include" >> "$GITHUB_ENV"
          echo "LIBRARY_PATH=$(brew --prefix)/lib" >> "$GITHUB_ENV"
          # Homebrew's GMP runs only on the release that it was built for.
          echo "MACOSX_DEPLOYMENT_TARGET=15.0" >> "$GITHUB_ENV"
      - uses: PyO3/maturin-action@v1
        with:
          args: --release --auditwheel repair --out dist
          # The oldest image whose GMP is 6.2.
          manylinux: "2_34"
          before-script-linux: dnf install -y gmp-devel
      - name: Try the wheel
        run: |
          pip install --no-index dist/*.whl
          quasiorder order 2^137-1
          quasiorder sweep 1e7 --out "$RUNNER_TEMP/trial"
          quasiorder verify "$RUNNER_TEMP/trial"
      - uses: actions/upload-artifact@v4
        with:
          name: wheel-${{ matrix.runner }}
          path: dist

  source:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: PyO3/maturin-action@v1
        with:
          command: sdist
          args: --out dist
      - uses: actions/upload-artifact@v4
        with:
          name: source
          path: dist
