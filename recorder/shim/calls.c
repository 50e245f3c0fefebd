#include "calls.h"

#include "checks.h"
#include "operands.h"
#include "order.h"
#include "walk.h"

manager_t *bddt_managers;

/* A forked child starts traces of its own, in which what it inherits is rebuilt. */
static void forget_parent(void)
{
    bddt_speaker = NULL;
    bddt_mark = (mark_t){0};
    for (manager_t *m = bddt_managers; m; m = m->next) {
        bddt_forget_all(m, true);
        m->is_announced = m->is_stopped = false;
        m->levels.count = m->literals.count = m->functions.count = m->operands.count = 0;
        m->free_slots.count = m->dying_slots.count = m->slots_used = 0;
        m->recorded_ns = m->nodes_checked = m->results = m->next_check = 0;
    }
}

manager_t *bddt_open(const bddtrace_package *package, const insight_t *insight, size_t size)
{
    static uint32_t opened;
    manager_t *m = calloc(1, size);
    if (!m || (opened == 0 && pthread_atfork(NULL, NULL, forget_parent) != 0)) {
        free(m);
        bddt_give_up();
        return NULL;
    }
    *m = (manager_t){
        .next = bddt_managers, .package = *package, .context = m, .insight = insight, .space = m, .number = opened++};
    return bddt_managers = m;
}

void bddt_close(manager_t *m)
{
    bddt_forget_all(m, false);
    if (m->is_announced) {
        bddt_release_dying(m);
        bddt_send_recorded_time(m);
        bddt_send(m, MSG_CLOSE, NULL, 0, NULL, 0);
    }
    bddt_speaker = NULL;
    manager_t **place = &bddt_managers;
    while (*place != m)
        place = &(*place)->next;
    *place = m->next;
    void *owned[] = {m->levels.items,    m->free_slots.items, m->dying_slots.items, m->literals.items, m->loose.items,
                     m->functions.items, m->operands.items,   m->vars.items,        m};
    for (size_t i = 0; i < LENGTH(owned); i++)
        free(owned[i]);
}

/* Packages make something of any operand where a cube is due, but a trace holds only true ones. */
static bool has_sound_cube(manager_t *m, uint32_t operation, const edge_t *operands)
{
    if (operation == BDDTRACE_COFACTOR)
        return bddt_read_cube(m, operands[1], false, NULL);
    handle_t *h = bddt_is_complemented(m, operands[0]) ? NULL : bddt_bound(m, operands[0]);
    bool is_set = (h && h->is_variable_set) || bddt_read_cube(m, operands[0], true, NULL);
    if (h)
        h->is_variable_set = is_set;
    return is_set;
}

bool bddt_begin(manager_t *m, uint32_t operation, const edge_t *operands, size_t count)
{
    uint32_t kind = operation & 0xff;
    if (!bddt_catch_up(m) || (kind >= BDDTRACE_EXISTS && kind <= BDDTRACE_COFACTOR && !has_sound_cube(m, kind, operands)))
        return false;
    m->operation = operation;
    m->operands.count = m->vars.count = 0;
    m->calls++;
    bool are_known = true;
    for (size_t i = 0; i < count; i++) {
        handle_t *h = bddt_bound(m, operands[i]);
        slot_t slot = h ? h->slots[bddt_is_complemented(m, operands[i])] : NO_SLOT;
        if (h)
            h->expires = m->calls;
        are_known &= slot != NO_SLOT;
        PUSH(m->operands, slot);
    }
    if (m->operands.count != count)
        return false;
    /* A part of an operand that has to be built may be among the handles that are about to go. */
    for (size_t i = 0; !are_known && i < count; i++)
        if ((m->operands.items[i] = bddt_slot_of(m, operands[i])) == NO_SLOT)
            return false;
    if (m->loose.count > 0)
        bddt_forget_loose(m, m->calls);
    bddt_release_dying(m);
    return true;
}

static uint32_t convention(const manager_t *m) { return m->package.complement_bit ? FLAG_COMPLEMENT : 0; }

/* Sends an operation on m->operands and m->vars. The slot of its result goes last. */
static void compute(manager_t *m, uint32_t kind, edge_t result)
{
    bool is_choice = kind == BDDTRACE_RESTRICT || kind == BDDTRACE_CONSTRAIN || kind == BDDTRACE_ONE_SAT;
    uint32_t checks[CHECK_WORDS];
    if (bddt_wants_check(m, is_choice) && bddt_measure(m, result, checks)) {
        kind |= FLAG_CHECKS | convention(m);
        for (int i = 0; i < CHECK_WORDS; i++)
            PUSH(m->vars, checks[i]);
    }
    /* Later uses of a constant or a literal must not come to depend on this call. */
    handle_t *h = bddt_bound(m, result);
    bool is_lasting = h ? h->is_permanent : bddt_known_slot(m, result) != NO_SLOT;
    slot_t slot = bddt_take_slot(m);
    PUSH(m->operands, slot);
    bddt_send(m, kind, m->operands.items, m->operands.count, m->vars.items, m->vars.count);
    if (is_lasting) {
        PUSH(m->dying_slots, slot);
    } else if ((h = bddt_bind(m, result, slot)) && m->insight && m->insight->references) {
        m->fresh = h;
        m->unseen_references = m->insight->references(m->context, h->node) - h->references;
    }
}

slot_t bddt_step(manager_t *m, uint32_t operation, slot_t f, slot_t g, slot_t h)
{
    slot_t slots[4] = {f, g, h}, result = bddt_take_slot(m);
    size_t count = g == NO_SLOT ? 1 : h == NO_SLOT ? 2 : 3;
    slots[count] = result;
    bddt_send(m, operation, slots, count + 1, NULL, 0);
    PUSH(m->dying_slots, result);
    return result;
}

void bddt_conclude(manager_t *m, uint32_t operation, slot_t f, slot_t g, slot_t h, edge_t result)
{
    const slot_t slots[] = {f, g, h};
    m->operands.count = m->vars.count = 0;
    for (size_t i = 0; i < LENGTH(slots) && slots[i] != NO_SLOT; i++)
        PUSH(m->operands, slots[i]);
    compute(m, operation, result);
}

void bddt_ask(manager_t *m, uint32_t question, slot_t f, slot_t g, bool answer)
{
    bddt_send(m, question | (answer ? FLAG_TRUE : 0), (slot_t[]){f, g}, 2, NULL, 0);
}

void bddt_end(manager_t *m, edge_t result)
{
    const slot_t *slots = m->operands.items;
    if (m->operation < BDDTRACE_CHILD || m->operation == MSG_CONJUNCTION) {
        compute(m, m->operation, result);
    } else if (m->operation >> 8) {
        slot_t inner = bddt_step(m, (m->operation >> 8) - 1, slots[1], slots[2], NO_SLOT);
        bddt_conclude(m, m->operation & 0xff, slots[0], inner, NO_SLOT, result);
    } else if (m->operation == BDDTRACE_EQUAL || m->operation == BDDTRACE_IMPLIES) {
        bddt_ask(m, m->operation, slots[0], slots[1], result != 0);
    } else {
        bool has_size = m->operation == BDDTRACE_SIZE && result > 0 && bddt_stream.checks != CHECKS_NONE;
        bddt_send(m, m->operation | convention(m), slots, 1, (uint32_t[]){(uint32_t)result}, has_size);
    }
}

bool bddt_make_cube(manager_t *m, edge_t cube)
{
    m->operands.count = m->vars.count = 0;
    if (!bddt_read_cube(m, cube, false, &m->vars))
        return bddt_kind_of(m, cube) == BDDTRACE_FALSE;
    if (m->vars.count < 2)
        return true;
    /* From the bottom up, each step makes one node. */
    while (m->vars.count > 0) {
        uint32_t literal = m->vars.items[--m->vars.count];
        slot_t slot = bddt_literal(m, literal / 2, literal % 2);
        PUSH(m->operands, slot);
    }
    compute(m, MSG_CONJUNCTION, cube);
    return true;
}

void bddt_read_children(manager_t *m, edge_t f)
{
    bddtrace_branch branch;
    handle_t *h = m->is_stopped ? NULL : bddt_bound(m, f);
    if (!h || h->is_permanent || bddt_read_edge(m, f, &branch) != BDDTRACE_BRANCH)
        return;
    const edge_t children[2] = {branch.low, branch.high};
    bool is_new[2];
    for (int side = 0; side < 2; side++)
        is_new[side] = !bddt_bound(m, children[side]) && bddt_known_slot(m, children[side]) == NO_SLOT;
    if ((!is_new[0] && !is_new[1]) || !bddt_begin(m, COMPOSITE, &f, 1))
        return;
    slot_t slots[3] = {m->operands.items[0]};
    slots[1] = bddt_take_slot(m);
    slots[2] = bddt_take_slot(m);
    bddt_send(m, BDDTRACE_CHILD, slots, 3, &branch.var, 1);
    for (int side = 0; side < 2; side++)
        if (is_new[side])
            bddt_bind(m, children[side], slots[1 + side]);
        else
            PUSH(m->dying_slots, slots[1 + side]);
}
