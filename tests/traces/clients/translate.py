"""Spot's translation of members of its own families of formulas, each given as NAME=NUMBER."""

import sys

import spot
import spot.gen

for family, number in (argument.split("=") for argument in sys.argv[1:]):
    formula = spot.gen.ltl_pattern(getattr(spot.gen, f"LTL_{family}"), int(number))
    automaton = spot.translate(formula)
    print(family, automaton.num_states(), automaton.num_edges())
