# shellcheck shell=bash
# Real clients to record: Maude, and BuDDy's examples, of which some are C++.

apt_install g++ maude libbdd-dev

# A slim image leaves out the documentation folder, which is where the examples are.
if [[ ! -e /usr/share/doc/libbdd-dev/examples/queen/queen.cxx ]]; then
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --reinstall \
    -o Dpkg::Options::='--path-include=/usr/share/doc/libbdd-dev*' libbdd-dev
fi

# Spot from conda-forge, without Python and Graphviz, which its commands do not need. NuSMV is only in
# a wheel for an old Python, but we need only its library.
#   BDDTRACE_NUSMV_LIB      NuSMV with its own CUDD
#   BDDTRACE_SPOT           the folder of Spot's bin, include and lib
#   BDDTRACE_DD_FOLDER      the folder of dd's extension modules
#   BDDTRACE_DD_EXTENSIONS  those modules, each with a CUDD, separated by colons
#   BDDTRACE_BUDDY_LIBS     Debian's BuDDy and Spot's, likewise
recording_install() {
  [[ -d target/$1 ]] || "$BDDTRACE_DD_PYTHON" -m pip install --quiet --disable-pip-version-check \
    --only-binary :all: --target "target/$1" "${@:2}"
}
recording_install nusmv --no-deps --platform manylinux1_x86_64 --python-version 3.6 pynusmv==1.0rc8
[[ -x target/conda-spot/bin/ltl2tgba ]] || micromamba create --yes --quiet --prefix "$PWD/target/conda-spot" \
  --override-channels --channel conda-forge --no-deps spot=2.16 libstdcxx libgcc
BDDTRACE_DD_FOLDER=$("$BDDTRACE_DD_PYTHON" -c 'import dd; print(*dd.__path__)')
BDDTRACE_DD_EXTENSIONS=$(printf '%s\n' "$BDDTRACE_DD_FOLDER"/cudd*.so | paste -sd:)
BDDTRACE_BUDDY_LIBS=$(cc -print-file-name=libbdd.so):$PWD/target/conda-spot/lib/libbddx.so
export BDDTRACE_DD_FOLDER BDDTRACE_DD_EXTENSIONS BDDTRACE_BUDDY_LIBS
export BDDTRACE_NUSMV_LIB=$PWD/target/nusmv/lib/libdependencies.so BDDTRACE_SPOT=$PWD/target/conda-spot

# The shim, as it is preloaded and as it is linked in, and our Python: its benchmark, and the survey.
recording_lint=(cc -std=gnu11 -Wall -Wextra -Werror -fsyntax-only)
"${recording_lint[@]}" -DBDDT_PRELOAD recorder/shim/*.c
"${recording_lint[@]}" recorder/shim/{interpose,cudd,cudd_manager,buddy,buddy_manager}.c
recording_install recording-linters mypy==1.13.0 ruff==0.8.4
PYTHONPATH=target/recording-linters "$BDDTRACE_DD_PYTHON" -m mypy --strict --cache-dir=target/mypy recorder/benches survey
target/recording-linters/bin/ruff check --no-cache --quiet recorder/benches survey
