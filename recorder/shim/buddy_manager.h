/* A running BuDDy as the recorder sees it. Nodes are read through its functions, and collections,
 * reorderings and errors are learnt of through its hooks, so no layout matters but that of a pair. */
#ifndef BDDT_BUDDY_MANAGER_H
#define BDDT_BUDDY_MANAGER_H

#include "interpose.h"

typedef enum { COLLECTION_HOOK, REORDERING_HOOK, ERROR_HOOK, HOOKS } hook_t;

/* The start of bddPair. Its images are indexed by level. */
typedef struct {
    const int *images;
    int last;
} pair_t;

typedef struct {
    uint32_t first, last;
    bool is_fixed;
} block_t;

typedef struct {
    manager_t manager;
    library_t *library;
    int (*variables)(void), (*size)(void), (*method)(void);
    int (*var)(int), (*low)(int), (*high)(int), (*level)(int), (*var_at)(int), (*projection)(int);
    /* NULL unless the library has terminals other than false and true, as Spot's has. */
    int (*is_terminal)(int);
    void *(*set_hook[HOOKS])(void *handler);
    /* The client's handlers, which ours call. */
    void *handlers[HOOKS];
    /* Whether an error would be of our own making, and whether every result is false until one is cleared. */
    bool is_reading, is_exhausted;
    enum { PAIRS_UNTRIED, PAIRS_KNOWN, PAIRS_UNKNOWN } pairs;
    /* BuDDy moves only blocks, so without one it never reorders. */
    VECTOR(block_t) blocks;
    bool is_reordering_disabled, is_automatic;
} buddy_t;

#pragma GCC visibility push(hidden)

/* NULL unless BuDDy is running. The library keeps it as its state. */
buddy_t *bddt_buddy_open(library_t *library);
void bddt_buddy_close(buddy_t *buddy);
/* The client must neither see nor displace our handlers, so they step aside while it sets its own. */
void bddt_buddy_unhook(buddy_t *buddy, hook_t hook);
void bddt_buddy_hook(buddy_t *buddy, hook_t hook);
/* Whether pairs have the layout above. */
bool bddt_buddy_knows_pairs(buddy_t *buddy);
/* Our name for a BDD_REORDER_ method, or NULL. */
const char *bddt_buddy_method(int method);
/* The `searcher` of order.h for a reordering by this method. */
const char *bddt_buddy_searcher(const buddy_t *buddy, int method);

#pragma GCC visibility pop

/* A BDD is an int, so the upper half of its register is undefined. */
static inline edge_t edge_of(word_t word) { return (uint32_t)word; }

#endif
