#include "buddy_manager.h"

#include "calls.h"
#include "handles.h"
#include "order.h"

enum { BDD_MEMORY = -1, BDD_NODENUM = -17 };

/* A hook is not told whose it is. Outside any call that we see, this is the best guess. */
static buddy_t *latest;

static buddy_t *current(void) { return bddt_call.frame && bddt_call.library->state ? bddt_call.library->state : latest; }

static uint32_t variables(void *context) { return (uint32_t)((const buddy_t *)context)->variables(); }

static uint32_t level(void *context, uint32_t var) { return (uint32_t)((const buddy_t *)context)->level((int)var); }

/* It is negative for a free node, with an error or without, as the library was compiled. */
static int low_of(buddy_t *buddy, edge_t node)
{
    if (node >= (edge_t)buddy->size())
        return -1;
    latest = buddy;
    buddy->is_reading = true;
    int low = buddy->low((int)node);
    buddy->is_reading = false;
    return low;
}

static bddtrace_node_kind read_node(void *context, edge_t edge, bddtrace_branch *branch)
{
    buddy_t *buddy = context;
    if (edge < 2)
        return edge ? BDDTRACE_TRUE : BDDTRACE_FALSE;
    int low = low_of(buddy, edge);
    if (low < 0 || (buddy->is_terminal && buddy->is_terminal((int)edge)))
        return BDDTRACE_NOT_A_BDD;
    *branch = (bddtrace_branch){(uint32_t)buddy->var((int)edge), edge_of(low), edge_of(buddy->high((int)edge))};
    return BDDTRACE_BRANCH;
}

static bool is_dead(void *context, edge_t node) { return low_of(context, node) < 0; }

static bool is_sound(void *context, uint32_t var)
{
    bddtrace_branch branch;
    edge_t node = edge_of(((const buddy_t *)context)->projection((int)var));
    return read_node(context, node, &branch) == BDDTRACE_BRANCH && branch.var == var && branch.low == 0 &&
           branch.high == 1;
}

static bool has_parts(const buddy_t *buddy, const block_t *block)
{
    for (const block_t *part = buddy->blocks.items; part < buddy->blocks.items + buddy->blocks.count; part++)
        if (block->first <= part->first && part->last <= block->last &&
            part->last - part->first < block->last - block->first)
            return true;
    return false;
}

/* A block that has no blocks in it has nothing to move, so it is as good as fixed. */
static bool read_groups(void *context, words_t *groups)
{
    const buddy_t *buddy = context;
    for (const block_t *block = buddy->blocks.items; block < buddy->blocks.items + buddy->blocks.count; block++) {
        if (block->first == block->last)
            continue;
        PUSH(*groups, block->is_fixed || !has_parts(buddy, block));
        PUSH(*groups, block->last - block->first + 1);
        for (uint32_t var = block->first; var <= block->last; var++)
            PUSH(*groups, var);
    }
    return true;
}

const char *bddt_buddy_method(int method)
{
    static const char *const names[] = {NULL, "window2", "window2", "sift", "sift-converge", "window3", "window3"};
    return (size_t)method < LENGTH(names) ? names[method] : NULL;
}

const char *bddt_buddy_searcher(const buddy_t *buddy, int method)
{
    bool is_requested = bddt_is_requested(bddt_buddy_method(method)) && buddy->blocks.count > 0;
    return is_requested && !buddy->manager.is_stopped ? NULL : "bdd_reorder";
}

static void on_collection(int is_before, void *statistics)
{
    buddy_t *buddy = current();
    if (!is_before) {
        bddt_lock();
        bddt_forget_dead(&buddy->manager);
        bddt_unlock();
    }
    if (buddy->handlers[COLLECTION_HOOK])
        ((void (*)(int, void *))buddy->handlers[COLLECTION_HOOK])(is_before, statistics);
}

static void on_reordering(int is_before)
{
    buddy_t *buddy = current();
    bddt_lock();
    if (is_before)
        bddt_before_reordering(&buddy->manager, bddt_buddy_searcher(buddy, buddy->method()));
    else
        bddt_after_reordering(&buddy->manager);
    bddt_unlock();
    if (buddy->handlers[REORDERING_HOOK])
        ((void (*)(int))buddy->handlers[REORDERING_HOOK])(is_before);
}

/* A call that fails may return false, like one that succeeds. */
static void on_error(int code)
{
    buddy_t *buddy = current();
    if (buddy->is_reading)
        return;
    bddt_call.has_failed = true;
    buddy->is_exhausted |= code == BDD_MEMORY || code == BDD_NODENUM;
    if (buddy->handlers[ERROR_HOOK])
        ((void (*)(int))buddy->handlers[ERROR_HOOK])(code);
}

void bddt_buddy_hook(buddy_t *buddy, hook_t hook)
{
    static void *const ours[HOOKS] = {on_collection, on_reordering, on_error};
    if (buddy->set_hook[hook])
        buddy->handlers[hook] = buddy->set_hook[hook](ours[hook]);
}

void bddt_buddy_unhook(buddy_t *buddy, hook_t hook)
{
    if (buddy->set_hook[hook])
        buddy->set_hook[hook](buddy->handlers[hook]);
}

static bool try_pair(buddy_t *buddy, uint32_t count)
{
    pair_t *(*make)(void) = REAL_BESIDE(buddy->library, bdd_newpair);
    int (*set)(pair_t *, int, int) = REAL_BESIDE(buddy->library, bdd_setpair);
    void (*discard)(pair_t *) = REAL_BESIDE(buddy->library, bdd_freepair);
    pair_t *pair = make && set && discard ? make() : NULL;
    if (!pair)
        return false;
    int bottom = (int)count - 1;
    bool is_known = pair->last == -1 && set(pair, buddy->var_at(bottom), buddy->var_at(0)) == 0 &&
                    pair->last == bottom && bddt_is_mapped(pair->images, count * sizeof(int)) &&
                    pair->images[0] == buddy->projection(buddy->var_at(0)) && pair->images[bottom] == pair->images[0];
    discard(pair);
    return is_known;
}

bool bddt_buddy_knows_pairs(buddy_t *buddy)
{
    if (buddy->pairs == PAIRS_UNTRIED && !buddy->manager.is_stopped && variables(buddy) > 0)
        buddy->pairs = try_pair(buddy, variables(buddy)) ? PAIRS_KNOWN : PAIRS_UNKNOWN;
    return buddy->pairs == PAIRS_KNOWN;
}

buddy_t *bddt_buddy_open(library_t *library)
{
    static const bddtrace_package package = {"BuDDy", 0, variables, level, read_node, NULL};
    static const insight_t insight = {NULL, is_dead, is_sound, read_groups};
    int (*is_running)(void) = BESIDE(library, bdd_isrunning);
    buddy_t *buddy = is_running() ? (buddy_t *)bddt_open(&package, &insight, sizeof *buddy) : NULL;
    if (!buddy)
        return NULL;
    buddy->library = library;
    buddy->is_terminal = PERHAPS_BESIDE(library, bdd_is_terminal);
    const void *needed[] = {
        buddy->variables = BESIDE(library, bdd_varnum),
        buddy->size = BESIDE(library, bdd_getallocnum),
        buddy->method = BESIDE(library, bdd_getreorder_method),
        buddy->var = BESIDE(library, bdd_var),
        buddy->low = REAL_BESIDE(library, bdd_low),
        buddy->high = REAL_BESIDE(library, bdd_high),
        buddy->level = BESIDE(library, bdd_var2level),
        buddy->var_at = BESIDE(library, bdd_level2var),
        buddy->projection = BESIDE(library, bdd_ithvar),
        buddy->set_hook[COLLECTION_HOOK] = REAL_BESIDE(library, bdd_gbc_hook),
        buddy->set_hook[REORDERING_HOOK] = REAL_BESIDE(library, bdd_reorder_hook),
        buddy->set_hook[ERROR_HOOK] = REAL_BESIDE(library, bdd_error_hook),
    };
    for (size_t i = 0; i < LENGTH(needed); i++)
        if (!needed[i])
            bddt_stop(&buddy->manager, MSG_REFUSE, "it lacks a function through which its state is read");
    if (buddy->manager.is_stopped)
        memset(buddy->set_hook, 0, sizeof buddy->set_hook);
    for (hook_t hook = 0; hook < HOOKS; hook++)
        bddt_buddy_hook(buddy, hook);
    return library->state = latest = buddy;
}

void bddt_buddy_close(buddy_t *buddy)
{
    for (hook_t hook = 0; hook < HOOKS; hook++)
        bddt_buddy_unhook(buddy, hook);
    const insight_t *insight = buddy->manager.insight;
    buddy->library->state = latest = NULL;
    free(buddy->blocks.items);
    bddt_close(&buddy->manager);
    for (manager_t *m = bddt_managers; m; m = m->next)
        if (m->insight == insight)
            latest = (buddy_t *)m;
}
