#!/usr/bin/env bash
# Prints the nodes that each schedule creates on each netlist, and after a slash its peak live nodes.
# Then it prints the savings against linear. It fails if a schedule gives other functions than linear.
# Collection is off, so that no node is counted twice. A schedule that reaches a limit has a dash.
# Usage: [ORDER=HOW] [SCHEDULES="linear NAME..."] schedules.sh BDDTRACE NETLIST...
set -euo pipefail
bddtrace=$1
shift
read -ra schedules <<<"${SCHEDULES:-linear partition bisect sortify multi-way xtop}"
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT

# The metrics come last, after the profile.
value() { grep -oP "\"$1\": *\\K\\d+" "$work/result" | tail -n 1; }

echo "file ${schedules[*]}"
for file in "$@"; do
  printf %s "${file##*/}"
  for schedule in "${schedules[@]}"; do
    "$bddtrace" import "$file" --order "${ORDER:-declared}" --schedule "$schedule" -o "$work/t.bdt" >/dev/null ||
      { (($? == 3)) && printf ' -' && continue; } || exit 1
    "$bddtrace" replay "$work/t.bdt" --backend dfs:gc=off --check --profile --format json >"$work/result"
    grep -oP '"fingerprint": *"\w+"' "$work/result" >"$work/$schedule"
    cmp -s "$work/linear" "$work/$schedule" || { echo "$file: $schedule differs from linear" >&2 && exit 1; }
    printf ' %s/%s' "$(value nodes_created)" "$(value peak_live_nodes)"
  done
  echo
done | awk '
  { print; columns = NF; split($2, base, "/") }
  { for (i = 3; i <= NF; i++) if (split($i, own, "/") == 2) {
      rows[i]++
      for (k = 1; k <= 2; k++) { mean[i, k] += 1 - own[k] / base[k]; sum[i, k] += own[k]; linear[i, k] += base[k] }
  } }
  END {
    printf "mean-saving -"
    for (i = 3; i <= columns; i++) printf rows[i] ? " %.1f%%/%.1f%%" : " -", 100 * mean[i, 1] / (rows[i] + !rows[i]), 100 * mean[i, 2] / (rows[i] + !rows[i])
    printf "\ntotal-saving -"
    for (i = 3; i <= columns; i++) printf rows[i] ? " %.1f%%/%.1f%%" : " -", 100 - 100 * sum[i, 1] / (linear[i, 1] + !rows[i]), 100 - 100 * sum[i, 2] / (linear[i, 2] + !rows[i])
    print ""
  }'
