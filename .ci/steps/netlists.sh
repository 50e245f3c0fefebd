# shellcheck shell=bash
# ABC and Yosys, which the netlist readers are held against.
#   BDDTRACE_YOSYS_CELLS  Yosys's own definitions of its one-bit cells

apt_install berkeley-abc yosys

export BDDTRACE_YOSYS_CELLS=/usr/share/yosys/simcells.v
