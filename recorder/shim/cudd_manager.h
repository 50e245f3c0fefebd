/* A DdManager as the recorder sees it: its nodes, collections, reorderings and groups. */
#ifndef BDDT_CUDD_MANAGER_H
#define BDDT_CUDD_MANAGER_H

#include "interpose.h"

/* The layout of DdNode, which the macros of CUDD's own headers rely on. It is verified on the
 * constant and on each variable before any other node is read. */
typedef struct {
    uint32_t index, ref;
    void *next;
    edge_t high, low;
} node_t;

typedef struct {
    manager_t manager;
    void *dd;
    edge_t one;
    /* The functions of the copy of CUDD that it belongs to. */
    int (*size)(void *dd);
    int (*perm)(void *dd, int var);
    int (*inverse_perm)(void *dd, int level);
    edge_t (*projection)(void *dd, int var);
    int (*reordering_status)(void *dd, int *method);
    void *(*tree)(void *dd);
    /* The pairs that Cudd_bddVarMap exchanges. */
    words_t map;
    bool has_map;
    /* Whether CUDD's cache may hold a clipped result. */
    bool has_clipped;
    /* Whether the client itself is calling for a reordering. */
    bool is_asked;
} cudd_t;

#pragma GCC visibility push(hidden)

/* NULL if it is not a manager that we have met. */
cudd_t *bddt_cudd_of(const void *dd);
cudd_t *bddt_cudd_open(library_t *library, void *dd);
/* Our name for a Cudd_ReorderingType, or NULL. */
const char *bddt_cudd_method(int method);

#pragma GCC visibility pop

static inline node_t *regular(edge_t edge) { return (node_t *)(edge & ~(edge_t)1); }

#endif
