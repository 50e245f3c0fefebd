/* Opening a manager, and recording its calls. A call takes its operands before the package works,
 * and is sent afterwards, as one operation or as several steps. */
#ifndef BDDT_CALLS_H
#define BDDT_CALLS_H

#include "manager.h"

/* A quantifier over a binary operator, with the operands of BDDTRACE_REL_PROD. */
#define QUANTIFIED(quantifier, binary) ((quantifier) | ((binary) + 1) << 8)
/* An operation whose steps are the caller's business. */
enum { COMPOSITE = 0xff };

#pragma GCC visibility push(hidden)

/* Every open manager. */
extern manager_t *bddt_managers;

/* The manager is the start of a block of `size` bytes, which are otherwise 0. NULL without memory. */
manager_t *bddt_open(const bddtrace_package *package, const insight_t *insight, size_t size);
void bddt_close(manager_t *m);

/* Puts the operands' slots into m->operands, and empties m->vars. Gives whether a trace can hold the call. */
bool bddt_begin(manager_t *m, uint32_t operation, const edge_t *operands, size_t count);
/* Sends the operation that was begun, with m->vars. The result of a size is the size, or 0 if unknown. */
void bddt_end(manager_t *m, edge_t result);

/* Sends an operation on up to three slots, of which the unused are NO_SLOT. Its result lasts for this call. */
slot_t bddt_step(manager_t *m, uint32_t operation, slot_t f, slot_t g, slot_t h);
/* Likewise, but the result is this one of the client's. */
void bddt_conclude(manager_t *m, uint32_t operation, slot_t f, slot_t g, slot_t h, edge_t result);
/* BDDTRACE_EQUAL or BDDTRACE_IMPLIES. */
void bddt_ask(manager_t *m, uint32_t question, slot_t f, slot_t g, bool answer);
/* Sends a cube as the conjunction of its literals, unless it is no cube. */
bool bddt_make_cube(manager_t *m, edge_t cube);
/* Sends the reading of a node's children, unless the trace has them already or lacks the node. */
void bddt_read_children(manager_t *m, edge_t f);

#pragma GCC visibility pop

#endif
