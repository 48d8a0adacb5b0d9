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
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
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
          # This image runs on any x86-64, but its GMP is older than 6.2. A fat build picks its code by the CPU at run time.
          manylinux: "2_28"
          before-script-linux: |
            dnf install -y m4 xz
            curl --fail --location --output /tmp/gmp.tar.xz https://ftp.gnu.org/gnu/gmp/gmp-6.3.0.tar.xz
            echo "a3c2b80201b89e68616f4ad30bc66aee4927c3ce50e33929ca819d5c43538898  /tmp/gmp.tar.xz" | sha256sum --check
            tar --extract --directory /tmp --file /tmp/gmp.tar.xz
            (cd /tmp/gmp-6.3.0 && ./configure --enable-fat --disable-static --libdir=/usr/lib64 --build="$(uname -m)-linux-gnu" && make -j4 install)
      - name: Try the wheel
        run: |
          pip install --no-index dist/*.whl
          quasiorder order 2^137-1
          quasiorder sweep 1e7 --out "$RUNNER_TEMP/trial"
          quasiorder verify "$RUNNER_TEMP/trial"
      - uses: actions/upload-artifact@v7
        with:
          name: wheel-${{ matrix.runner }}
          path: dist

  source:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v6
      - uses: PyO3/maturin-action@v1
        with:
          command: sdist
          args: --out dist
      - uses: actions/upload-artifact@v7
        with:
          name: source
          path: dist
