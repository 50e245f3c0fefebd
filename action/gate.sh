#!/usr/bin/env bash
# The logic of action.yml. It needs nothing of GitHub, so any CI can call it.
#
#   gate.sh key           print a cache key for this source of bddtrace on this system
#   gate.sh install ROOT  install bddtrace in ROOT/bin unless it is there, and Valgrind
#   gate.sh run WORK      in a repository: build and measure $BASE and HEAD, and compare them
#
# `run` reads the inputs of action.yml as TRACES, BACKEND, BUILD, BASE, BENCH_ARGUMENTS and
# COMPARE_ARGUMENTS, appends to $GITHUB_STEP_SUMMARY, and exits as `bddtrace compare` does.
set -euo pipefail

source_dir=$(cd "$(dirname "$0")/.." && pwd)
summary=${GITHUB_STEP_SUMMARY:-/dev/null}

fail() {
  echo "bddtrace gate: $1" | tee -a "$summary" >&2
  exit 2
}

key() {
  cd "$source_dir"
  {
    uname -m
    cat /etc/os-release
    find . \( -name target -o -name .git \) -prune -o -type f -print0 | sort -z | xargs -0 sha256sum
  } | sha256sum | cut -d' ' -f1
}

install() {
  [[ -x $1/bin/bddtrace ]] || cargo install --locked --path "$source_dir" --root "$1"
  if ! command -v valgrind >/dev/null; then
    local sudo=()
    ((EUID == 0)) || sudo=(sudo)
    "${sudo[@]}" apt-get update -qq
    "${sudo[@]}" apt-get install -y -qq --no-install-recommends valgrind
  fi
}

# Builds a commit and measures it. Both sides are built at one path, since a package that hashes
# addresses counts differently when the name of its library does.
measure() {
  local side=$1 commit=$2 tree=$work/tree
  rm -rf "$tree"
  git worktree prune
  git worktree add --quiet --detach "$tree" "$commit"
  (cd "$tree" && git submodule update --quiet --init --recursive && bash -ec "${BUILD:-make}") ||
    fail "the $side, $commit, does not build"
  (cd "$tree" && bddtrace bench "${traces[@]}" --backend "$BACKEND" --instructions --allow-failures \
    --label "$commit" --out "$work/results/$side" "${bench_arguments[@]}") ||
    fail "the $side, $commit, could not be measured"
  git worktree remove --force "$tree"
}

run() {
  [[ -n ${TRACES:-} && -n ${BACKEND:-} && -n ${BASE:-} ]] || fail "traces, backend and base must be given"
  local work base names name traces=() bench_arguments compare_arguments
  read -rd '' -a names <<<"$TRACES" || true
  read -rd '' -a bench_arguments <<<"${BENCH_ARGUMENTS:---repeat 1}" || true
  read -rd '' -a compare_arguments <<<"${COMPARE_ARGUMENTS:-}" || true
  for name in "${names[@]}"; do
    [[ -e $name ]] || fail "there is no $name in the checkout"
    traces+=("$(realpath "$name")")
  done
  # A checkout is usually shallow, and lacks the base.
  base=$(git rev-parse --quiet --verify "$BASE^{commit}") ||
    base=$(git fetch --quiet --depth=1 origin "$BASE" && git rev-parse FETCH_HEAD) ||
    fail "there is no commit $BASE to compare against"
  mkdir -p "$1"
  work=$(realpath "$1")
  rm -rf "$work/results"
  measure base "$base"
  measure change "$(git rev-parse HEAD)"
  bddtrace compare "$work/results/base" "$work/results/change" --format markdown \
    "${compare_arguments[@]}" | tee -a "$summary"
}

case ${1:-} in
key) key ;;
install | run) "$1" "${2:?name a folder}" ;;
*) fail "usage: gate.sh key | install ROOT | run WORK" ;;
esac
