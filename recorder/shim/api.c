/* The functions of bddtrace.h. */
#include "calls.h"
#include "handles.h"
#include "order.h"

typedef struct {
    manager_t manager;
    unsigned nesting;
    /* The outermost call in progress. */
    const char *function;
    bool is_recordable;
    edge_t parent;
    stopwatch_t watch;
} own_manager_t;

/* By bddtrace_operation. */
static const char *const names[] = {
    "and",      "or",       "xor",       "nand",   "nor",     "xnor",           "imp",
    "invimp",   "diff",     "less",      "not",    "ite",     "exists",         "forall",
    "rel_prod", "cofactor", "restrict",  "constrain", "rename", "compose",      "vector_compose",
    "support",  "one_sat",  "children",  "equal",  "implies", "size",           "sat_count"};

manager_t *bddtrace_open(const bddtrace_package *package, void *context)
{
    if (!bddt_is_on())
        return NULL;
    bddt_lock();
    manager_t *m = bddt_open(package, NULL, sizeof(own_manager_t));
    if (m)
        m->context = context;
    bddt_unlock();
    return m;
}

void bddtrace_close(manager_t *m)
{
    if (!m)
        return;
    bddt_lock();
    bddt_close(m);
    bddt_unlock();
}

static bool has_shape(uint32_t operation, size_t operands, size_t vars)
{
    switch (operation) {
    case BDDTRACE_RENAME:
        return operands == 1 && vars % 2 == 0;
    case BDDTRACE_COMPOSE:
        return operands == 2 && vars == 1;
    case BDDTRACE_VECTOR_COMPOSE:
        return operands == vars + 1;
    case BDDTRACE_NOT:
    case BDDTRACE_SUPPORT:
    case BDDTRACE_ONE_SAT:
    case BDDTRACE_CHILD:
    case BDDTRACE_SIZE:
    case BDDTRACE_SAT_COUNT:
        return operands == 1 && vars == 0;
    case BDDTRACE_ITE:
    case BDDTRACE_REL_PROD:
        return operands == 3 && vars == 0;
    default:
        return operation < LENGTH(names) && operands == 2 && vars == 0;
    }
}

/* The manager, if this call is the outermost. */
static own_manager_t *descend(manager_t *m, const char *function)
{
    own_manager_t *own = (own_manager_t *)m;
    if (!own || own->nesting++ > 0)
        return NULL;
    own->function = function;
    own->is_recordable = false;
    return own;
}

void bddtrace_begin_unrecorded(manager_t *m, const char *function)
{
    own_manager_t *own = descend(m, function ? function : "unknown");
    if (own)
        bddt_start_watch(&own->watch);
}

void bddtrace_begin(manager_t *m, bddtrace_operation operation, const edge_t *operands, size_t operand_count,
                    const uint32_t *vars, size_t var_count)
{
    own_manager_t *own = descend(m, (size_t)operation < LENGTH(names) ? names[operation] : "unknown");
    if (!own)
        return;
    if (bddt_is_on() && has_shape(operation, operand_count, var_count)) {
        bddt_lock();
        own->parent = operands[0];
        /* A diagram is not rebuilt merely to be looked at. */
        own->is_recordable = bddt_begin(m, operation, operands, operation == BDDTRACE_CHILD ? 0 : operand_count);
        for (size_t i = 0; i < var_count; i++)
            PUSH(m->vars, vars[i]);
        bddt_unlock();
    }
    bddt_start_watch(&own->watch);
}

static void ascend(manager_t *m, bool has_result, edge_t result)
{
    own_manager_t *own = (own_manager_t *)m;
    if (!own || own->nesting == 0 || --own->nesting > 0 || !bddt_is_on())
        return;
    uint64_t ns = bddt_elapsed_ns(&own->watch);
    bddt_lock();
    /* An order found during the call is the order of its result, so it goes first. A process that
     * was forked during the call has lost its operands. */
    if (has_result && own->is_recordable && (m->operands.count > 0 || m->operation == BDDTRACE_CHILD) &&
        bddt_catch_up(m)) {
        if (m->operation == BDDTRACE_CHILD)
            bddt_read_children(m, own->parent);
        else
            bddt_end(m, m->operation == BDDTRACE_SIZE ? 0 : result);
        bddt_count_recorded(m, ns);
    } else {
        bddt_count_unrecorded(m, own->function, ns);
    }
    bddt_unlock();
}

void bddtrace_end(manager_t *m, edge_t result) { ascend(m, true, result); }

void bddtrace_cancel(manager_t *m) { ascend(m, false, 0); }

/* Takes the lock, unless there is nothing to record. */
static bool enter(manager_t *m)
{
    if (!m || ((own_manager_t *)m)->nesting > 0 || !bddt_is_on())
        return false;
    bddt_lock();
    return true;
}

void bddtrace_ref(manager_t *m, edge_t f)
{
    if (!enter(m))
        return;
    /* The address of an unreferenced node may belong to another by now. */
    if (m->package.collections)
        bddt_notice_collection(m);
    bddt_count_up(m->space, bddt_node_of(m, f));
    bddt_unlock();
}

void bddtrace_deref(manager_t *m, edge_t f)
{
    if (!enter(m))
        return;
    bddt_count_down(m->space, bddt_node_of(m, f), UINT32_MAX);
    bddt_unlock();
}

void bddtrace_phase(manager_t *m, const char *label)
{
    if (!enter(m))
        return;
    bddt_catch_up(m);
    bddt_send_text(m, MSG_PHASE, NULL, 0, label ? label : "");
    bddt_unlock();
}

void bddtrace_output(manager_t *m, const char *name, edge_t f)
{
    if (!enter(m))
        return;
    if (bddt_begin(m, COMPOSITE, &f, 1))
        bddt_send_text(m, MSG_OUTPUT, m->operands.items, 1, name);
    bddt_unlock();
}
