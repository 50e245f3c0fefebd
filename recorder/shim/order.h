/* Keeping a trace up to date with the package's variables, order and groups. */
#ifndef BDDT_ORDER_H
#define BDDT_ORDER_H

#include "manager.h"

#pragma GCC visibility push(hidden)

void bddt_update_order(manager_t *m);
/* Notices that a package of the tool's own has collected. */
void bddt_notice_collection(manager_t *m);

/* These two stand around a reordering, whose time is not that of the call around it. `searcher` is
 * the function to count it under if the trace only imposes its outcome, and NULL if a recorded
 * request accounts for it. */
void bddt_before_reordering(manager_t *m, const char *searcher);
void bddt_after_reordering(manager_t *m);
/* These two stand around a call that imposes an order. */
void bddt_note_functions(manager_t *m);
void bddt_order_imposed(manager_t *m);

/* Whether the trace gets a request for this method, which is NULL if traces have none like it. */
bool bddt_is_requested(const char *method);
/* MSG_REORDER or MSG_AUTO_REORDER. The method is "" for off. */
void bddt_request(manager_t *m, uint32_t kind, const char *method);

#pragma GCC visibility pop

/* Gives whether calls can still be recorded. */
static inline bool bddt_catch_up(manager_t *m)
{
    if (m->package.collections)
        bddt_notice_collection(m);
    if (m->order_is_doubtful || m->groups_are_doubtful || m->package.variables(m->context) != m->levels.count)
        bddt_update_order(m);
    return !m->is_stopped;
}

#endif
