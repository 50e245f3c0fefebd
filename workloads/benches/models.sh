#!/usr/bin/env bash
# Solves each public model with the defaults, holds it to its published answers, and replays its trace
# with checks. It prints the CPU seconds of each, and fails if any is wrong.
# Usage: models.sh BDDTRACE CORPUS [PATTERN [BACKEND...]]. Needs GNU time.
set -euo pipefail
bddtrace=$1 models=$2/models pattern=${3:-.} backends=("${@:4}")
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT

timed() {
  env time -f '%U %S %M' -o "$work/time" "$bddtrace" "$@" --format json >"$work/out"
  awk '{ printf " %6.2f s %5d MiB", $1 + $2, $3 / 1024 }' "$work/time"
}

grep -v '^file' "$models/expected.csv" | grep -E "$pattern" | while IFS=, read -r file answers _; do
  options=(--solve --no-checks)
  [[ $answers != *basin* ]] || options+=(--basin)
  printf '%-36.36s' "${file#*/}"
  timed import "$models/$file" -o "$work/t.bdt" "${options[@]}"
  for answer in $answers; do
    ours=$(grep -Eo "\"${answer%=*}\":\"?\w+" "$work/out" | sed -E 's/.*:"?//')
    # NuSMV prints six digits.
    [[ $answer != *e+* ]] || ours=$(printf '%.6g' "$ours")
    [[ $ours == "${answer#*=}" ]] || { echo " not $answer" && exit 1; }
  done
  printf ' %9d operations' "$(sed -E 's/.*"operations":([0-9]+).*/\1/' "$work/out")"
  for backend in "${backends[@]}"; do
    printf '  %s' "$backend"
    timed replay "$work/t.bdt" --check --backend "$backend"
  done
  echo
done
