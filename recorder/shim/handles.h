/* The table from the nodes that the client holds to their slots in a trace. */
#ifndef BDDT_HANDLES_H
#define BDDT_HANDLES_H

#include "manager.h"

typedef struct handle {
    struct handle *next;
    const void *space;
    edge_t node;
    /* The manager whose trace has the node, or NULL. */
    manager_t *manager;
    /* Of the plain and the complemented edge. */
    slot_t slots[2];
    uint32_t references;
    /* A permanent handle is a constant or a literal. A detached one has lost its node. */
    bool is_loose, is_permanent, is_detached, is_variable_set;
    /* While unreferenced, it is released by the first call after this one that does not use it. */
    uint64_t expires;
    /* From before a reordering. */
    uint64_t fingerprint;
} handle_t;

typedef struct {
    handle_t **buckets;
    size_t capacity, count;
} handles_t;

#pragma GCC visibility push(hidden)

extern handles_t bddt_handles;

/* NULL without memory. */
handle_t *bddt_find_or_add(const void *space, edge_t node);
/* Notes that the trace has this edge in a slot. Unreferenced, it lasts for a few more calls. */
handle_t *bddt_bind(manager_t *m, edge_t edge, slot_t slot);
/* Follows the loss of a handle's last reference. */
void bddt_let_go(handle_t *h);
void bddt_forget_loose(manager_t *m, uint64_t expiring_before);
/* Forgets the manager's handles whose nodes, as `is_gone` says, are no longer theirs. */
void bddt_forget_if(manager_t *m, bool (*is_gone)(manager_t *m, handle_t *h));
void bddt_forget_dead(manager_t *m);
/* Takes every node out of the trace. Only with `keep_counts` do their references stay known. */
void bddt_forget_all(manager_t *m, bool keep_counts);

#pragma GCC visibility pop

static inline handle_t **bddt_place_of(const void *space, edge_t node)
{
    handle_t **place = &bddt_handles.buckets[bddt_hash(node ^ (uintptr_t)space, bddt_handles.capacity)];
    while (*place && ((*place)->node != node || (*place)->space != space))
        place = &(*place)->next;
    return place;
}

static inline handle_t *bddt_find(const void *space, edge_t node) { return *bddt_place_of(space, node); }

/* The handle of a node that the manager's trace has, or NULL. */
static inline handle_t *bddt_bound(manager_t *m, edge_t edge)
{
    handle_t *h = bddt_find(m->space, bddt_node_of(m, edge));
    return h && h->manager == m ? h : NULL;
}

static inline void bddt_count_up(const void *space, edge_t node)
{
    handle_t *h = bddt_find(space, node);
    if (h || (h = bddt_find_or_add(space, node)))
        h->references++;
}

/* `most` bounds the count afterwards. Gives the manager whose trace has the node, or NULL. */
static inline manager_t *bddt_count_down(const void *space, edge_t node, uint32_t most)
{
    handle_t *h = bddt_find(space, node);
    manager_t *holder = h ? h->manager : NULL;
    if (h && h->references > 0) {
        h->references = h->references - 1 < most ? h->references - 1 : most;
        if (h->references == 0 && !h->is_permanent)
            bddt_let_go(h);
    }
    return holder;
}

/* Counts a reference to the last result that the client has taken unseen, as by a macro. */
static inline void bddt_notice_reference(manager_t *m)
{
    handle_t *h = m->fresh;
    m->fresh = NULL;
    if (h && m->insight->references(m->context, h->node) - h->references == m->unseen_references + 1)
        h->references++;
}

#endif
