/* Reading the package's diagrams. */
#ifndef BDDT_WALK_H
#define BDDT_WALK_H

#include "manager.h"

/* What a walk computes for each node. */
typedef struct {
    /* Gives the value of a node that need not be entered. It must take the constants. */
    bool (*leaf)(manager_t *m, edge_t node, bddtrace_node_kind kind, uint64_t *value);
    /* The values are those of the children without their complement bits. */
    uint64_t (*branch)(manager_t *m, const bddtrace_branch *branch, uint64_t low, uint64_t high);
} fold_t;

#pragma GCC visibility push(hidden)

/* Forgets the values of earlier walks. */
void bddt_begin_walks(void);
/* Folds a diagram from the bottom up. It fails on anything but a BDD. */
bool bddt_walk(manager_t *m, edge_t edge, fold_t fold, uint64_t *value);
/* The nodes met since bddt_begin_walks. */
size_t bddt_nodes_walked(void);
/* What an edge points to, with its complement bit applied. */
bddtrace_node_kind bddt_read_edge(manager_t *m, edge_t edge, bddtrace_branch *branch);
/* Whether this is a conjunction of literals. They go to `literals`, unless that is NULL, top first
 * and each as twice its variable, plus 1 if it is positive. */
bool bddt_read_cube(manager_t *m, edge_t edge, bool only_positive, words_t *literals);

#pragma GCC visibility pop

static inline bddtrace_node_kind bddt_kind_of(manager_t *m, edge_t edge)
{
    bddtrace_branch ignored;
    return bddt_read_edge(m, edge, &ignored);
}

#endif
