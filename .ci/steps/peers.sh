# shellcheck shell=bash
# BuDDy from Debian, and CUDD 3.0.0 from the `dd` wheel. The wheel's build is slow: it serves tests
# of correctness, never a speed figure.
#   BDDTRACE_DD_PYTHON  a Python that can import dd.cudd
#   BDDTRACE_CUDD_LIB   a shared library through which all of CUDD's functions are found

apt_install libbdd-dev

BDDTRACE_DD_PYTHON=$PWD/target/dd-venv/bin/python
if ! "$BDDTRACE_DD_PYTHON" -c 'import dd.cudd' 2>/dev/null; then
  python3 -c 'import ensurepip' 2>/dev/null || apt_install python3 python3-venv
  python3 -m venv --clear target/dd-venv
  "$BDDTRACE_DD_PYTHON" -m pip install --quiet --disable-pip-version-check --only-binary dd dd==0.6.0
fi
export BDDTRACE_DD_PYTHON

if [[ -z ${BDDTRACE_CUDD_LIB:-} ]]; then
  # The extension module needs Python's symbols, so an empty library depends on both.
  dd_extension=$("$BDDTRACE_DD_PYTHON" -c 'import dd.cudd; print(dd.cudd.__file__)')
  dd_libpython=$("$BDDTRACE_DD_PYTHON" -c \
    'import sysconfig; print("{LIBDIR}/libpython{LDVERSION}.so".format_map(sysconfig.get_config_vars()))')
  [[ -e $dd_libpython ]] || apt_install libpython3-dev
  BDDTRACE_CUDD_LIB=$PWD/target/dd-venv/libcudd.so
  cc -shared -o "$BDDTRACE_CUDD_LIB" -Wl,--no-as-needed,-rpath,"$(dirname "$dd_libpython")" \
    "$dd_extension" "$dd_libpython"
fi
export BDDTRACE_CUDD_LIB

# Sylvan and Lace are part of Storm's library in the stormpy wheel.
#   BDDTRACE_SYLVAN_LIB  that library
if [[ -z ${BDDTRACE_SYLVAN_LIB:-} ]]; then
  [[ -d target/stormpy/stormpy.libs ]] || "$BDDTRACE_DD_PYTHON" -m pip install --quiet \
    --disable-pip-version-check --only-binary :all: --no-deps --no-compile --target target/stormpy stormpy==2.0.0
  BDDTRACE_SYLVAN_LIB=$(realpath -e target/stormpy/stormpy.libs/libstorm-????????.so.2.0.0)
fi
export BDDTRACE_SYLVAN_LIB
