#include "order.h"

#include "checks.h"
#include "handles.h"
#include "walk.h"

static uint32_t level_of(manager_t *m, uint32_t var)
{
    return m->package.level ? m->package.level(m->context, var) : var;
}

static bool are_sound(manager_t *m, uint32_t first, uint32_t end)
{
    while (first < end && (!m->insight || m->insight->is_sound(m->context, first)))
        first++;
    return first >= end;
}

static void send_order(manager_t *m)
{
    bool differs = false;
    for (uint32_t var = 0; var < m->levels.count; var++) {
        uint32_t level = level_of(m, var);
        differs |= level != m->levels.items[var];
        m->levels.items[var] = level;
    }
    if (differs)
        bddt_send(m, m->order_is_found ? MSG_ORDER_FOUND : MSG_ORDER_IMPOSED, NULL, 0, m->levels.items,
                  m->levels.count);
}

static void send_groups(manager_t *m)
{
    words_t groups = {0};
    if (m->insight->groups(m->context, &groups))
        bddt_send(m, MSG_GROUPS, NULL, 0, groups.items, groups.count);
    else
        bddt_stop(m, MSG_REFUSE, "its variable groups have an unknown layout");
    free(groups.items);
}

void bddt_update_order(manager_t *m)
{
    if (m->is_stopped)
        return;
    uint32_t known = (uint32_t)m->levels.count, count = m->package.variables(m->context);
    if (known == 0 && !are_sound(m, 0, count))
        bddt_stop(m, MSG_REFUSE, "its nodes have an unknown layout");
    else if (!are_sound(m, m->order_is_doubtful ? 0 : known, count))
        bddt_stop(m, MSG_STOP, "linear sifting changed what the variables mean");
    else if (count < known)
        bddt_stop(m, MSG_STOP, "variables were removed");
    if (m->is_stopped)
        return;
    if (count > known)
        bddt_send(m, MSG_ADD_VARIABLES, NULL, 0, (uint32_t[]){count - known}, 1);
    for (uint32_t var = known; var < count; var++) {
        PUSH(m->levels, var);
        m->order_is_doubtful |= level_of(m, var) != var;
    }
    if (m->order_is_doubtful)
        send_order(m);
    /* A group may be declared before its variables are. */
    if (m->insight && (m->groups_are_doubtful || count > known))
        send_groups(m);
    m->order_is_doubtful = m->order_is_found = m->groups_are_doubtful = false;
}

void bddt_notice_collection(manager_t *m)
{
    uint64_t collections = m->package.collections(m->context);
    if (collections != m->collections) {
        m->collections = collections;
        m->order_is_doubtful = true;
        bddt_forget_loose(m, UINT64_MAX);
    }
}

/* A reordering frees nodes and uses them anew. Those that the client holds are safe, but it may
 * have dropped a reference unseen. So a handle lasts only if its function is the same afterwards. */
static bool cannot_be_noted(manager_t *m, handle_t *h)
{
    return m->insight->is_dead(m->context, h->node) || !bddt_fingerprint(m, h->node, &h->fingerprint);
}

static bool has_changed(manager_t *m, handle_t *h)
{
    uint64_t noted = h->fingerprint;
    return cannot_be_noted(m, h) || h->fingerprint != noted;
}

static void review_handles(manager_t *m, bool (*is_gone)(manager_t *m, handle_t *h))
{
    bddt_begin_walks();
    if (!m->is_stopped)
        bddt_forget_if(m, is_gone);
}

void bddt_note_functions(manager_t *m)
{
    bddt_catch_up(m);
    review_handles(m, cannot_be_noted);
}

void bddt_order_imposed(manager_t *m)
{
    m->order_is_doubtful = true;
    bddt_catch_up(m);
    review_handles(m, has_changed);
}

void bddt_before_reordering(manager_t *m, const char *searcher)
{
    stopwatch_t ours;
    bddt_start_watch(&ours);
    bddt_note_functions(m);
    m->aside_ns += bddt_elapsed_ns(&ours);
    m->is_reordering = true;
    m->searcher = searcher;
    bddt_start_watch(&m->search);
}

void bddt_after_reordering(manager_t *m)
{
    if (!m->is_reordering)
        return;
    uint64_t ns = bddt_elapsed_ns(&m->search);
    m->is_reordering = false;
    if (m->searcher)
        bddt_count_unrecorded(m, m->searcher, ns);
    else
        bddt_count_recorded(m, ns);
    stopwatch_t ours;
    bddt_start_watch(&ours);
    m->order_is_found = !m->searcher;
    bddt_order_imposed(m);
    m->aside_ns += ns + bddt_elapsed_ns(&ours);
}

bool bddt_is_requested(const char *method) { return method && bddt_stream.wants_requests; }

void bddt_request(manager_t *m, uint32_t kind, const char *method)
{
    m->groups_are_doubtful = true;
    if (bddt_stream.wants_requests && bddt_catch_up(m))
        bddt_send_text(m, kind, NULL, 0, method);
}
