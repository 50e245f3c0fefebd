#include "checks.h"

#include "walk.h"

#define PRIME ((UINT64_C(1) << 61) - 1)

static uint64_t point(uint32_t var)
{
    uint64_t z = ((uint64_t)var + 1) * UINT64_C(0x9e3779b97f4a7c15);
    z = (z ^ z >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    z = (z ^ z >> 27) * UINT64_C(0x94d049bb133111eb);
    return (z ^ z >> 31) % PRIME;
}

static uint64_t fingerprint_along(const manager_t *m, edge_t edge, uint64_t of_node)
{
    return bddt_is_complemented(m, edge) ? (PRIME + 1 - of_node) % PRIME : of_node;
}

static bool fingerprint_leaf(manager_t *m, edge_t node, bddtrace_node_kind kind, uint64_t *value)
{
    (void)m, (void)node;
    *value = kind == BDDTRACE_TRUE;
    return kind != BDDTRACE_BRANCH;
}

static uint64_t fingerprint_branch(manager_t *m, const bddtrace_branch *branch, uint64_t low, uint64_t high)
{
    low = fingerprint_along(m, branch->low, low);
    high = fingerprint_along(m, branch->high, high);
    unsigned __int128 rise = (unsigned __int128)((high + PRIME - low) % PRIME) * point(branch->var);
    return (low + ((uint64_t)rise & PRIME) + (uint64_t)(rise >> 61)) % PRIME;
}

bool bddt_fingerprint(manager_t *m, edge_t edge, uint64_t *fingerprint)
{
    if (!bddt_walk(m, edge, (fold_t){fingerprint_leaf, fingerprint_branch}, fingerprint))
        return false;
    *fingerprint = fingerprint_along(m, edge, *fingerprint);
    return true;
}

bool bddt_measure(manager_t *m, edge_t result, uint32_t checks[CHECK_WORDS])
{
    uint64_t fingerprint = 0, allowance = bddt_allowance(m);
    bool is_due = m->results >= m->next_check;
    bddt_begin_walks();
    bool is_measured = bddt_fingerprint(m, result, &fingerprint);
    if (is_due) {
        m->nodes_checked = m->nodes_checked < allowance ? m->nodes_checked : allowance;
        m->next_check = m->results + 2 + m->results / SPACING;
    }
    m->nodes_checked += bddt_nodes_walked() + NODES_FOR_A_WALK;
    checks[0] = (uint32_t)bddt_nodes_walked();
    checks[1] = (uint32_t)fingerprint;
    checks[2] = (uint32_t)(fingerprint >> 32);
    return is_measured && bddt_nodes_walked() <= UINT32_MAX;
}
