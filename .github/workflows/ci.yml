# Runs the README's tests on three systems, and on a tag builds the programs and the wheels.
name: ci

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v5
      - run: rustup update --no-self-update stable
      - uses: Swatinem/rust-cache@v2
      - run: cargo test --locked

  build:
    if: github.ref_type == 'tag'
    needs: test
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-22.04, ubuntu-22.04-arm, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v5
      - run: rustup update --no-self-update stable
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      # On Linux this builds in a manylinux container, so that the wheel suits older systems.
      - uses: PyO3/maturin-action@v1
        with:
          args: --release --out wheels --target-dir target-wheel
          manylinux: auto
      - name: Build the program
        run: |
          cargo build --release --locked -p c3
          mkdir dist
          cp wheels/*.whl dist
          tar czf "dist/c3-$GITHUB_REF_NAME-$RUNNER_OS-$RUNNER_ARCH.tar.gz" \
            LICENSE-MIT LICENSE-APACHE -C target/release "c3$([ "$RUNNER_OS" != Windows ] || echo .exe)"
      - name: Run a valuation from the wheel
        run: |
          pip install wheels/*.whl
          c3 init trial --contracts 100
          c3 run trial/valuation.toml --out trial/results
          python -c "import c3_engine; print(c3_engine.run('trial/valuation.toml'))"
      - uses: actions/upload-artifact@v4
        with:
          name: c3-${{ runner.os }}-${{ runner.arch }}
          path: dist
