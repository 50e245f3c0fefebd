#include "operands.h"

#include "walk.h"

static slot_t negate(manager_t *m, slot_t operand)
{
    slot_t slots[2] = {operand, bddt_take_slot(m)};
    bddt_send(m, BDDTRACE_NOT, slots, 2, NULL, 0);
    return slots[1];
}

/* By its place in the manager's list. */
static slot_t lasting_slot(manager_t *m, size_t place)
{
    while (m->literals.count <= (place | 1) && bddt_is_on())
        PUSH(m->literals, NO_SLOT);
    if (m->literals.count <= (place | 1))
        return NO_SLOT;
    slot_t *slot = &m->literals.items[place];
    if (*slot != NO_SLOT)
        return *slot;
    if (place >= 2 && place % 2 == 0)
        return *slot = negate(m, lasting_slot(m, place + 1));
    *slot = bddt_take_slot(m);
    if (place < 2)
        bddt_send(m, MSG_CONSTANT | (place ? FLAG_TRUE : 0), slot, 1, NULL, 0);
    else
        bddt_send(m, MSG_VARIABLE, slot, 1, (uint32_t[]){(uint32_t)(place / 2 - 1)}, 1);
    return *slot;
}

slot_t bddt_constant(manager_t *m, bool value) { return lasting_slot(m, value); }

slot_t bddt_literal(manager_t *m, uint32_t var, bool is_positive)
{
    return lasting_slot(m, 2 * ((size_t)var + 1) + is_positive);
}

/* The place of a constant or a literal in the manager's list, or SIZE_MAX. */
static size_t place_of(manager_t *m, edge_t edge)
{
    bddtrace_branch branch;
    bddtrace_node_kind kind = bddt_read_edge(m, edge, &branch), high;
    if (kind != BDDTRACE_BRANCH)
        return kind == BDDTRACE_NOT_A_BDD ? SIZE_MAX : kind == BDDTRACE_TRUE;
    if (branch.var >= m->levels.count || (high = bddt_kind_of(m, branch.high)) > BDDTRACE_TRUE ||
        bddt_kind_of(m, branch.low) != (high == BDDTRACE_TRUE ? BDDTRACE_FALSE : BDDTRACE_TRUE))
        return SIZE_MAX;
    return 2 * ((size_t)branch.var + 1) + (high == BDDTRACE_TRUE);
}

slot_t bddt_known_slot(manager_t *m, edge_t edge)
{
    bool polarity = bddt_is_complemented(m, edge);
    handle_t *h = bddt_bound(m, edge);
    if (h && h->slots[polarity] != NO_SLOT)
        return h->slots[polarity];
    /* A complement bit is set by a macro, so the negation is recorded when it is first used. */
    if (h && !h->is_permanent)
        return h->slots[polarity] = negate(m, h->slots[!polarity]);
    size_t place = place_of(m, edge);
    if (place == SIZE_MAX)
        return NO_SLOT;
    slot_t slot = lasting_slot(m, place);
    if (m->insight && (h = bddt_find_or_add(m->space, bddt_node_of(m, edge)))) {
        h->manager = m;
        h->is_permanent = true;
        h->slots[polarity] = slot;
    }
    return slot;
}

/* The slots of the nodes built on the way to a diagram. */
static words_t scaffold;

static bool known_leaf(manager_t *m, edge_t node, bddtrace_node_kind kind, uint64_t *value)
{
    *value = NO_SLOT;
    return kind != BDDTRACE_BRANCH || bddt_bound(m, node) || place_of(m, node) != SIZE_MAX;
}

static uint64_t pass_over(manager_t *m, const bddtrace_branch *branch, uint64_t low, uint64_t high)
{
    (void)m, (void)branch, (void)low, (void)high;
    return 0;
}

static slot_t child_slot(manager_t *m, edge_t edge, slot_t built)
{
    if (built == NO_SLOT)
        return bddt_known_slot(m, edge);
    if (bddt_is_complemented(m, edge)) {
        built = negate(m, built);
        PUSH(scaffold, built);
    }
    return built;
}

static uint64_t build_branch(manager_t *m, const bddtrace_branch *branch, uint64_t low, uint64_t high)
{
    slot_t slots[4];
    slots[0] = bddt_literal(m, branch->var, true);
    slots[1] = child_slot(m, branch->high, (slot_t)high);
    slots[2] = child_slot(m, branch->low, (slot_t)low);
    slots[3] = bddt_take_slot(m);
    bddt_send(m, BDDTRACE_ITE, slots, 4, NULL, 0);
    PUSH(scaffold, slots[3]);
    return slots[3];
}

slot_t bddt_build(manager_t *m, edge_t edge, uint32_t *operations)
{
    uint64_t root;
    /* A first walk sends nothing, so that an ADD leaves no half-built diagram in the trace. */
    bddt_begin_walks();
    if (!bddt_walk(m, edge, (fold_t){known_leaf, pass_over}, &root))
        return NO_SLOT;
    scaffold.count = 0;
    bddt_begin_walks();
    if (!bddt_walk(m, edge, (fold_t){known_leaf, build_branch}, &root))
        return NO_SLOT;
    *operations = (uint32_t)scaffold.count;
    for (size_t i = 0; i + 1 < scaffold.count; i++)
        PUSH(m->dying_slots, scaffold.items[i]);
    if (root != NO_SLOT)
        bddt_bind(m, bddt_node_of(m, edge), (slot_t)root);
    return bddt_known_slot(m, edge);
}

slot_t bddt_slot_of(manager_t *m, edge_t edge)
{
    uint32_t operations;
    slot_t slot = bddt_known_slot(m, edge);
    if (slot == NO_SLOT && (slot = bddt_build(m, edge, &operations)) != NO_SLOT)
        bddt_send(m, MSG_REBUILT, NULL, 0, &operations, 1);
    return slot;
}
