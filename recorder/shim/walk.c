#include "walk.h"

typedef struct {
    edge_t node;
    uint64_t value, walk;
} memo_t;

typedef struct {
    edge_t node;
    bddtrace_branch branch;
    bool has_low;
    uint64_t low;
} frame_t;

/* The nodes done. An entry of an earlier walk is empty. */
static memo_t *memo;
static size_t memo_capacity, memo_count;
static uint64_t walks;
static VECTOR(frame_t) stack;

static memo_t *memo_place(edge_t node)
{
    size_t i = bddt_hash(node, memo_capacity);
    while (memo[i].walk == walks && memo[i].node != node)
        i = (i + 1) & (memo_capacity - 1);
    return &memo[i];
}

static bool memo_grow(void)
{
    size_t old_capacity = memo_capacity, capacity = memo_capacity ? 2 * memo_capacity : 1024;
    memo_t *old = memo, *grown = calloc(capacity, sizeof *grown);
    if (!grown) {
        bddt_give_up();
        return false;
    }
    memo = grown;
    memo_capacity = capacity;
    for (size_t i = 0; i < old_capacity; i++)
        if (old[i].walk == walks)
            *memo_place(old[i].node) = old[i];
    free(old);
    return true;
}

static bool remember(edge_t node, uint64_t value)
{
    *memo_place(node) = (memo_t){node, value, walks};
    return 2 * ++memo_count <= memo_capacity || memo_grow();
}

void bddt_begin_walks(void)
{
    walks++;
    memo_count = 0;
}

size_t bddt_nodes_walked(void) { return memo_count; }

/* The stack is our own, since its depth follows the input. */
bool bddt_walk(manager_t *m, edge_t edge, fold_t fold, uint64_t *value)
{
    stack.count = 0;
    if (!memo && !memo_grow())
        return false;
    for (;;) {
        frame_t frame = {.node = bddt_node_of(m, edge)};
        const memo_t *done = memo_place(frame.node);
        if (done->walk == walks) {
            *value = done->value;
        } else {
            bddtrace_node_kind kind = m->package.node(m->context, frame.node, &frame.branch);
            if (kind == BDDTRACE_NOT_A_BDD || (kind == BDDTRACE_BRANCH && frame.branch.var >= m->levels.count))
                return false;
            if (!fold.leaf(m, frame.node, kind, value)) {
                size_t depth = stack.count;
                PUSH(stack, frame);
                if (kind != BDDTRACE_BRANCH || stack.count == depth)
                    return false;
                edge = frame.branch.low;
                continue;
            }
            if (!remember(frame.node, *value))
                return false;
        }
        while (stack.count > 0 && stack.items[stack.count - 1].has_low) {
            const frame_t *top = &stack.items[--stack.count];
            *value = fold.branch(m, &top->branch, top->low, *value);
            if (!remember(top->node, *value))
                return false;
        }
        if (stack.count == 0)
            return true;
        frame_t *top = &stack.items[stack.count - 1];
        top->has_low = true;
        top->low = *value;
        edge = top->branch.high;
    }
}

bddtrace_node_kind bddt_read_edge(manager_t *m, edge_t edge, bddtrace_branch *branch)
{
    bddtrace_node_kind kind = m->package.node(m->context, bddt_node_of(m, edge), branch);
    if (!bddt_is_complemented(m, edge) || kind == BDDTRACE_NOT_A_BDD)
        return kind;
    if (kind != BDDTRACE_BRANCH)
        return kind == BDDTRACE_TRUE ? BDDTRACE_FALSE : BDDTRACE_TRUE;
    branch->low ^= m->package.complement_bit;
    branch->high ^= m->package.complement_bit;
    return kind;
}

bool bddt_read_cube(manager_t *m, edge_t edge, bool only_positive, words_t *literals)
{
    bddtrace_branch branch;
    bddtrace_node_kind kind;
    while ((kind = bddt_read_edge(m, edge, &branch)) == BDDTRACE_BRANCH) {
        bool is_positive = bddt_kind_of(m, branch.low) == BDDTRACE_FALSE;
        if (!is_positive && (only_positive || bddt_kind_of(m, branch.high) != BDDTRACE_FALSE))
            return false;
        if (literals)
            PUSH(*literals, 2 * branch.var + is_positive);
        edge = is_positive ? branch.high : branch.low;
    }
    return kind == BDDTRACE_TRUE;
}
