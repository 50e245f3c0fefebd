#include "cudd_manager.h"

#include "calls.h"
#include "handles.h"
#include "order.h"

#define CONSTANT_INDEX UINT32_C(0x7fffffff)
enum { PRE_GC_HOOK, POST_GC_HOOK, PRE_REORDERING_HOOK, POST_REORDERING_HOOK };
enum { MTR_FIXED = 4 };

/* The layout of MtrNode. `index` is the group's top variable. */
typedef struct group {
    uint32_t flags, low, size, index;
    const struct group *parent, *child, *elder, *younger;
} group_t;

static uint32_t variables(void *context)
{
    const cudd_t *cudd = context;
    return (uint32_t)cudd->size(cudd->dd);
}

static uint32_t level(void *context, uint32_t var)
{
    const cudd_t *cudd = context;
    return (uint32_t)cudd->perm(cudd->dd, (int)var);
}

static bddtrace_node_kind read_node(void *context, edge_t edge, bddtrace_branch *branch)
{
    const node_t *node = regular(edge);
    if (!node || node->index == CONSTANT_INDEX)
        return edge == ((const cudd_t *)context)->one ? BDDTRACE_TRUE : BDDTRACE_NOT_A_BDD;
    *branch = (bddtrace_branch){node->index, node->low, node->high};
    return BDDTRACE_BRANCH;
}

static uint32_t references(void *context, edge_t node)
{
    (void)context;
    return regular(node)->ref;
}

static bool is_dead(void *context, edge_t node) { return references(context, node) == 0; }

static bool is_sound(void *context, uint32_t var)
{
    const cudd_t *cudd = context;
    const node_t *node = regular(cudd->projection(cudd->dd, (int)var));
    return node && node->index == var && node->high == cudd->one && node->low == (cudd->one ^ 1);
}

/* A group has those of its variables that exist. */
static void add_group(cudd_t *cudd, const group_t *group, words_t *groups)
{
    uint32_t count = variables(cudd), top = group->index < count ? level(cudd, group->index) : count;
    uint32_t size = group->size < count - top ? group->size : count - top;
    if (size < 2)
        return;
    PUSH(*groups, (group->flags & MTR_FIXED) != 0);
    PUSH(*groups, size);
    for (uint32_t at = top; at < top + size; at++)
        PUSH(*groups, (uint32_t)cudd->inverse_perm(cudd->dd, (int)at));
}

static bool read_groups(void *context, words_t *groups)
{
    cudd_t *cudd = context;
    const group_t *root = cudd->tree(cudd->dd);
    for (const group_t *group = root, *parent; group;) {
        if (group != root || (group->flags & MTR_FIXED))
            add_group(cudd, group, groups);
        if (group->child) {
            parent = group, group = group->child;
        } else {
            while (group != root && !group->younger)
                group = group->parent;
            parent = group->parent, group = group == root ? NULL : group->younger;
        }
        if (group && (!bddt_is_mapped(group, sizeof *group) || group->parent != parent))
            return false;
    }
    return true;
}

static const bddtrace_package package = {"CUDD", 1, variables, level, read_node, NULL};
static const insight_t insight = {references, is_dead, is_sound, read_groups};

cudd_t *bddt_cudd_of(const void *dd)
{
    for (manager_t *m = bddt_managers; m; m = m->next)
        if (m->insight == &insight && ((cudd_t *)m)->dd == dd)
            return (cudd_t *)m;
    return NULL;
}

const char *bddt_cudd_method(int method)
{
    static const char *const names[] = {
        [4] = "sift",     [5] = "sift-converge", [6] = "symmetric-sift", [7] = "symmetric-sift", [8] = "window2",
        [9] = "window3",  [10] = "window4",      [11] = "window2",       [12] = "window3",       [13] = "window4",
        [14] = "group-sift", [15] = "group-sift", [16] = "annealing",    [21] = "exact"};
    return (size_t)method < LENGTH(names) ? names[method] : NULL;
}

static int before_collection(void *dd, const char *kind, void *data)
{
    (void)kind, (void)data;
    bddt_lock();
    cudd_t *cudd = bddt_cudd_of(dd);
    if (cudd)
        bddt_forget_dead(&cudd->manager);
    bddt_unlock();
    return 1;
}

/* A reordering of ZDDs may bring the BDDs into line with it. */
static int before_reordering(void *dd, const char *kind, void *type)
{
    bddt_lock();
    cudd_t *cudd = bddt_cudd_of(dd);
    bool is_bdd = strcmp(kind, "BDD") == 0;
    const char *method = is_bdd ? bddt_cudd_method((int)(uintptr_t)type) : NULL;
    if (cudd && !cudd->manager.is_reordering) {
        bool is_requested = bddt_is_requested(method) && !cudd->manager.is_stopped;
        if (is_requested && cudd->is_asked)
            bddt_request(&cudd->manager, MSG_REORDER, method);
        bddt_before_reordering(&cudd->manager, is_requested ? NULL : is_bdd ? "Cudd_ReduceHeap" : "Cudd_zddReduceHeap");
    }
    bddt_unlock();
    return 1;
}

static int after_reordering(void *dd, const char *kind, void *data)
{
    (void)kind, (void)data;
    bddt_lock();
    cudd_t *cudd = bddt_cudd_of(dd);
    if (cudd)
        bddt_after_reordering(&cudd->manager);
    bddt_unlock();
    return 1;
}

static bool has_known_constant(library_t *library, edge_t one)
{
    void (*ref)(edge_t) = REAL_BESIDE(library, Cudd_Ref), (*deref)(edge_t) = REAL_BESIDE(library, Cudd_Deref);
    const volatile node_t *node = regular(one);
    if (!ref || !deref || !node || node->index != CONSTANT_INDEX)
        return false;
    uint32_t count = node->ref;
    ref(one);
    bool has_risen = node->ref == count + 1;
    deref(one);
    return has_risen && node->ref == count;
}

cudd_t *bddt_cudd_open(library_t *library, void *dd)
{
    cudd_t *cudd = (cudd_t *)bddt_open(&package, &insight, sizeof *cudd);
    if (!cudd)
        return NULL;
    /* Cudd_Ref is not told the manager. */
    cudd->manager.space = NULL;
    cudd->dd = dd;
    cudd->size = BESIDE(library, Cudd_ReadSize);
    cudd->perm = BESIDE(library, Cudd_ReadPerm);
    cudd->inverse_perm = BESIDE(library, Cudd_ReadInvPerm);
    cudd->projection = BESIDE(library, Cudd_ReadVars);
    cudd->reordering_status = BESIDE(library, Cudd_ReorderingStatus);
    cudd->tree = BESIDE(library, Cudd_ReadTree);
    int (*add_hook)(void *, int (*)(void *, const char *, void *), int) = BESIDE(library, Cudd_AddHook);
    /* In NuSMV's CUDD, "one" is the number, and another node than true. */
    edge_t (*read_true)(void *) = PERHAPS_BESIDE(library, Cudd_ReadTrue);
    if (!read_true)
        read_true = PERHAPS_BESIDE(library, Cudd_ReadOne);
    if (!cudd->perm || !cudd->inverse_perm || !cudd->projection || !cudd->reordering_status || !cudd->tree ||
        !add_hook || !read_true)
        bddt_stop(&cudd->manager, MSG_REFUSE, "it lacks a function through which its state is read");
    else if (!has_known_constant(library, cudd->one = read_true(dd)))
        bddt_stop(&cudd->manager, MSG_REFUSE, "its nodes have an unknown layout");
    else if (!add_hook(dd, before_collection, PRE_GC_HOOK) || !add_hook(dd, before_reordering, PRE_REORDERING_HOOK) ||
             !add_hook(dd, after_reordering, POST_REORDERING_HOOK))
        bddt_stop(&cudd->manager, MSG_REFUSE, "it takes no hooks");
    return cudd;
}
