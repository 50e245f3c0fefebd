#include "handles.h"

/* How many calls an unreferenced result waits to be used, as in and(not(f), not(g)). */
enum { GRACE_CALLS = 8, FIRST_CAPACITY = 1024, HANDLES_AT_ONCE = 256 };

static handle_t *first_buckets[FIRST_CAPACITY], *spare;
handles_t bddt_handles = {first_buckets, FIRST_CAPACITY, 0};

static bool grow(void)
{
    handles_t old = bddt_handles;
    handle_t **grown = calloc(2 * old.capacity, sizeof *grown);
    if (!grown)
        return false;
    bddt_handles.buckets = grown;
    bddt_handles.capacity *= 2;
    for (size_t i = 0; i < old.capacity; i++)
        for (handle_t *h = old.buckets[i], *next; h; h = next) {
            next = h->next;
            h->next = NULL;
            *bddt_place_of(h->space, h->node) = h;
        }
    if (old.buckets != first_buckets)
        free(old.buckets);
    return true;
}

static bool add_spares(void)
{
    spare = calloc(HANDLES_AT_ONCE, sizeof *spare);
    for (size_t i = 1; spare && i < HANDLES_AT_ONCE; i++)
        spare[i - 1].next = &spare[i];
    return spare;
}

handle_t *bddt_find_or_add(const void *space, edge_t node)
{
    if ((2 * bddt_handles.count >= bddt_handles.capacity && !grow()) || (!spare && !add_spares())) {
        bddt_give_up();
        return NULL;
    }
    handle_t **place = bddt_place_of(space, node);
    if (!*place) {
        *place = spare;
        spare = spare->next;
        **place = (handle_t){.space = space, .node = node, .slots = {NO_SLOT, NO_SLOT}};
        bddt_handles.count++;
    }
    return *place;
}

static void detach(handle_t *h)
{
    if (!h->is_detached) {
        *bddt_place_of(h->space, h->node) = h->next;
        bddt_handles.count--;
    }
    h->is_detached = true;
    h->references = 0;
}

static void discard(handle_t *h)
{
    detach(h);
    h->next = spare;
    spare = h;
}

/* Takes a handle that is not on the loose list out of its trace. Its releases wait, since the call
 * in progress may have its slots as operands. */
static void unbind(handle_t *h)
{
    manager_t *m = h->manager;
    for (int polarity = 0; polarity < 2; polarity++) {
        if (h->slots[polarity] != NO_SLOT && !h->is_permanent)
            PUSH(m->dying_slots, h->slots[polarity]);
        h->slots[polarity] = NO_SLOT;
    }
    if (m->fresh == h)
        m->fresh = NULL;
    h->manager = NULL;
    h->is_permanent = h->is_variable_set = false;
    if (h->references == 0)
        discard(h);
}

static void loosen(handle_t *h, unsigned grace)
{
    h->expires = h->manager->calls + grace;
    if (!h->is_loose)
        PUSH(h->manager->loose, h);
    h->is_loose = true;
}

handle_t *bddt_bind(manager_t *m, edge_t edge, slot_t slot)
{
    handle_t *h = bddt_find_or_add(m->space, bddt_node_of(m, edge));
    if (!h)
        return NULL;
    if (h->manager != m && h->references > 0 && m->insight && m->insight->references) {
        uint32_t most = m->insight->references(m->context, h->node);
        h->references = h->references < most ? h->references : most;
    }
    h->manager = m;
    slot_t *own = &h->slots[bddt_is_complemented(m, edge)];
    if (*own == NO_SLOT && !h->is_permanent)
        *own = slot;
    else
        PUSH(m->dying_slots, slot);
    if (h->references == 0 && !h->is_permanent)
        loosen(h, GRACE_CALLS);
    return h;
}

void bddt_let_go(handle_t *h)
{
    /* Clients often drop a reference just before they return or use the node. */
    if (h->manager)
        loosen(h, 0);
    else
        discard(h);
}

void bddt_forget_loose(manager_t *m, uint64_t expiring_before)
{
    size_t kept = 0;
    for (size_t i = 0; i < m->loose.count; i++) {
        handle_t *h = m->loose.items[i];
        h->is_loose = h->references == 0 && h->expires >= expiring_before;
        if (h->is_loose)
            m->loose.items[kept++] = h;
        else if (h->references == 0)
            unbind(h);
    }
    m->loose.count = kept;
}

static int by_slots(const void *one, const void *other)
{
    const slot_t *a = (*(handle_t *const *)one)->slots, *b = (*(handle_t *const *)other)->slots;
    return a[0] != b[0] ? (a[0] > b[0]) - (a[0] < b[0]) : (a[1] > b[1]) - (a[1] < b[1]);
}

/* A trace must not depend on addresses, nor on when the package collects. So a handle that was to
 * be released keeps its time, and the others go in the order of their slots. */
void bddt_forget_if(manager_t *m, bool (*is_gone)(manager_t *m, handle_t *h))
{
    m->fresh = NULL;
    bddt_forget_loose(m, 0);
    size_t first = m->loose.count;
    for (size_t i = 0; i < bddt_handles.capacity; i++)
        for (handle_t *h = bddt_handles.buckets[i], *next; h; h = next) {
            next = h->next;
            if (h->manager != m || h->is_permanent || !is_gone(m, h))
                continue;
            if (!h->is_loose)
                loosen(h, 0);
            detach(h);
        }
    if (m->loose.count > first)
        qsort(m->loose.items + first, m->loose.count - first, sizeof *m->loose.items, by_slots);
}

static bool is_dead(manager_t *m, handle_t *h)
{
    return m->insight ? m->insight->is_dead(m->context, h->node) : h->references == 0;
}

void bddt_forget_dead(manager_t *m) { bddt_forget_if(m, is_dead); }

static int by_number(const void *one, const void *other)
{
    slot_t a = *(const slot_t *)one, b = *(const slot_t *)other;
    return (a > b) - (a < b);
}

void bddt_forget_all(manager_t *m, bool keep_counts)
{
    bddt_forget_loose(m, UINT64_MAX);
    m->fresh = NULL;
    for (size_t i = 0; i < bddt_handles.capacity; i++)
        for (handle_t *h = bddt_handles.buckets[i], *next; h; h = next) {
            next = h->next;
            if (!keep_counts && (h->manager == m || h->space == m))
                discard(h);
            else if (h->manager == m)
                unbind(h);
        }
    if (m->dying_slots.count > 0)
        qsort(m->dying_slots.items, m->dying_slots.count, sizeof(slot_t), by_number);
}
