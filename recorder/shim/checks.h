/* The size and fingerprint of a result, and which results get them.
 *
 * Walks have an allowance of nodes, which grows with each result. Large results overdraw it, so at
 * ever longer intervals the debt is forgiven. The choice rests on the results alone, and never on
 * time or addresses: the same calls give the same trace. */
#ifndef BDDT_CHECKS_H
#define BDDT_CHECKS_H

#include "manager.h"

/* The size, and the low and high word of the fingerprint. */
enum { CHECK_WORDS = 3 };
enum { FIRST_ALLOWANCE = 1 << 17, NODES_PER_RESULT = 1, NODES_FOR_A_WALK = 4, SPACING = 4 };

#pragma GCC visibility push(hidden)

/* That of bddtrace_ddi::Fingerprint. It is one of the walks since bddt_begin_walks. */
bool bddt_fingerprint(manager_t *m, edge_t edge, uint64_t *fingerprint);
bool bddt_measure(manager_t *m, edge_t result, uint32_t checks[CHECK_WORDS]);

#pragma GCC visibility pop

static inline uint64_t bddt_allowance(const manager_t *m) { return FIRST_ALLOWANCE + m->results * NODES_PER_RESULT; }

/* Whether to measure the next result. Where a package has a choice of results, a replay can compare
 * what follows only if it knows the one that was chosen. */
static inline bool bddt_wants_check(manager_t *m, bool is_choice)
{
    if (bddt_stream.checks != CHECKS_SAMPLED)
        return bddt_stream.checks == CHECKS_ALL;
    m->results++;
    return is_choice || m->nodes_checked <= bddt_allowance(m) || m->results >= m->next_check;
}

#endif
