# shellcheck shell=bash
# Valgrind, which counts instructions for the gate, and the linter of the action's script and the benchmarks'.

apt_install valgrind shellcheck
shellcheck action/gate.sh workloads/benches/*.sh
