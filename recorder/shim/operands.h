/* The slot of any BDD. One that no recorded call made is built node by node (Yang's thesis, section 3.2). */
#ifndef BDDT_OPERANDS_H
#define BDDT_OPERANDS_H

#include "handles.h"

#pragma GCC visibility push(hidden)

/* Constants and literals are made once, and never released. */
slot_t bddt_constant(manager_t *m, bool value);
slot_t bddt_literal(manager_t *m, uint32_t var, bool is_positive);
/* The slot of a constant, a literal or a node that the trace has. NO_SLOT for anything else. */
slot_t bddt_known_slot(manager_t *m, edge_t edge);
/* Builds a diagram that the trace lacks, and counts the operations. NO_SLOT if it is not a BDD. */
slot_t bddt_build(manager_t *m, edge_t edge, uint32_t *operations);
/* The slot of an edge, rebuilt if need be. NO_SLOT if it is not a BDD. */
slot_t bddt_slot_of(manager_t *m, edge_t edge);

#pragma GCC visibility pop

#endif
