#!/usr/bin/env bash
# Prints what each setting of --macros removes from a model, and the work and time of solving it.
# The model is a file, or a number: a feed line of so many valves, whose pressures and flows are
# determined by invariants, as in the constraint-rich models of chapter 6 of Yang's thesis.
# Usage: macros.sh BDDTRACE MODEL...
set -euo pipefail
bddtrace=$1
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT

feed_line() {
  echo "MODULE valve(supply, demand)
VAR mode: {open, closed, stuck_open, stuck_closed}; command: {none, opening, closing};
  pressure: {zero, low, high}; flow: boolean;
DEFINE passes := mode in {open, stuck_open};
ASSIGN init(mode) := closed;
  next(mode) := case mode in {stuck_open, stuck_closed}: mode; command = opening: {open, stuck_closed};
    command = closing: {closed, stuck_open}; TRUE: mode; esac;
INVAR passes -> pressure = supply
INVAR !passes -> pressure = zero
INVAR flow <-> passes & demand & supply != zero
MODULE main
VAR tank: {zero, low, high}; thruster: boolean;"
  for ((i = 1; i <= $1; i++)); do
    local supply=v$((i - 1)).pressure demand=v$((i + 1)).flow
    ((i > 1)) || supply=tank
    ((i < $1)) || demand=thruster
    echo "v$i: valve($supply, $demand);"
  done
  echo "SPEC AG (v1.flow -> v$1.pressure != zero) SPEC AG (v1.mode = open -> EF !v$1.flow)"
}

value() { grep -oP "\"$1\": *\\K[\\d.]+" | tail -n 1; }

for model in "${@:2}"; do
  file=$model
  [[ -e $file ]] || { file=$work/line.smv && feed_line "$model" >"$file"; }
  for macros in none paying all; do
    facts=$("$bddtrace" import "$file" --macros $macros --no-checks -o "$work/t.bdt" --format json)
    run=$("$bddtrace" replay "$work/t.bdt" --format json)
    echo "$model $macros: $(value macro_bits <<<"$facts") bits removed, $(value variables <<<"$facts") variables," \
      "$(value sub_operations <<<"$run") sub-operations, $(value cpu_seconds <<<"$run") s"
  done
done
