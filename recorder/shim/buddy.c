/* BuDDy's functions as the operations of a trace. Its C++ classes are a thin layer over them. */
#include "buddy_manager.h"
#include "calls.h"
#include "operands.h"
#include "order.h"
#include "walk.h"

static manager_t *manager_of(call_t *call)
{
    buddy_t *buddy = call->library->state;
    if (!buddy)
        buddy = bddt_buddy_open(call->library);
    call->has_failed = buddy && buddy->is_exhausted;
    return (manager_t *)buddy;
}

static buddy_t *buddy_of(const call_t *call) { return (buddy_t *)call->manager; }

static uint32_t variables(const call_t *call) { return call->manager->package.variables(call->manager); }

static slot_t operand(const call_t *call, size_t at) { return call->manager->operands.items[at]; }

/* ---- The manager and references ---- */

static bool started(call_t *call, word_t result)
{
    (void)result;
    return manager_of(call);
}

static void done(call_t *call)
{
    bddt_buddy_close(buddy_of(call));
    call->manager = NULL;
}

static void unhook(call_t *call) { bddt_buddy_unhook(buddy_of(call), call->entry->parameter); }

static bool hooked(call_t *call, word_t result)
{
    (void)result;
    if (call->manager)
        bddt_buddy_hook(buddy_of(call), call->entry->parameter);
    return true;
}

static void clear_error(call_t *call) { buddy_of(call)->is_exhausted = false; }

static void ref(library_t *library, word_t f)
{
    if ((int)f >= 2 && library->state)
        bddt_count_up(library->state, edge_of(f));
}

static void deref(library_t *library, word_t f)
{
    if ((int)f >= 2 && library->state)
        bddt_count_down(library->state, edge_of(f), UINT32_MAX);
}

static void read_child(library_t *library, word_t f)
{
    if (library->state)
        bddt_read_children(library->state, edge_of(f));
}

/* ---- Single operations ---- */

static bool can_send(call_t *call, word_t result) { return (int)result >= 0 && bddt_can_send(call); }

static bool computed(call_t *call, word_t result)
{
    bool is_sent = can_send(call, result);
    if (is_sent)
        bddt_end(call->manager, edge_of(result));
    return is_sent;
}

/* BuDDy does not count the terminals. */
static bool counted(call_t *call, word_t result) { return computed(call, (int)result > 0 ? result + 2 : result + 1); }

/* A diagram is not rebuilt merely to be looked at. */
static void inspect(call_t *call)
{
    if (bddt_catch_up(call->manager) && bddt_known_slot(call->manager, edge_of(call->a[0])) != NO_SLOT)
        bddt_take_operands(call);
}

/* The support of a constant is false in BuDDy 2.4, and true in a trace. */
static bool found_support(call_t *call, word_t result) { return computed(call, (int)result == 0 ? 1 : result); }

/* By bddop_and to bddop_invimp. */
static const uint32_t operators[] = {BDDTRACE_AND, BDDTRACE_XOR,  BDDTRACE_OR,   BDDTRACE_NAND, BDDTRACE_NOR,
                                     BDDTRACE_IMP, BDDTRACE_XNOR, BDDTRACE_DIFF, BDDTRACE_LESS, BDDTRACE_INVIMP};

static void apply(call_t *call)
{
    if ((uint32_t)call->a[2] < LENGTH(operators))
        bddt_begin_call(call, operators[(uint32_t)call->a[2]], (edge_t[]){edge_of(call->a[0]), edge_of(call->a[1])}, 2);
}

/* False is the empty set, too. */
static edge_t set_of(word_t word) { return edge_of(word) == 0 ? 1 : edge_of(word); }

static void quantify(call_t *call)
{
    bddt_begin_call(call, call->entry->parameter, (edge_t[]){set_of(call->a[1]), edge_of(call->a[0])}, 2);
}

static void apply_and_quantify(call_t *call)
{
    if ((uint32_t)call->a[2] >= LENGTH(operators))
        return;
    uint32_t binary = operators[(uint32_t)call->a[2]], quantifier = call->entry->parameter;
    bool is_product = quantifier == BDDTRACE_EXISTS && binary == BDDTRACE_AND;
    bddt_begin_call(call, is_product ? BDDTRACE_REL_PROD : QUANTIFIED(quantifier, binary),
                    (edge_t[]){set_of(call->a[3]), edge_of(call->a[0]), edge_of(call->a[1])}, 3);
}

/* ---- Substitutions ---- */

static void compose(call_t *call)
{
    if ((uint32_t)call->a[2] < variables(call))
        bddt_take_operands(call);
    PUSH(call->manager->vars, (uint32_t)call->a[2]);
}

static const pair_t *pair_of(call_t *call, word_t word)
{
    return bddt_buddy_knows_pairs(buddy_of(call)) ? (const pair_t *)word : NULL;
}

/* bdd_replace uses only the top variable of each image. A constant has none, so it can only be left
 * over from a composition, for a variable that the operand lacks. */
static void substitute(call_t *call)
{
    const buddy_t *buddy = buddy_of(call);
    const pair_t *pair = pair_of(call, call->a[1]);
    if (!pair)
        return;
    static VECTOR(edge_t) operands;
    static words_t vars;
    operands.count = vars.count = 0;
    PUSH(operands, edge_of(call->a[0]));
    for (int at = 0; at <= pair->last; at++) {
        int var = buddy->var_at(at), image = pair->images[at];
        bool is_composition = call->entry->parameter == BDDTRACE_VECTOR_COMPOSE;
        if (image == buddy->projection(var) || (image < 2 && !is_composition))
            continue;
        PUSH(vars, (uint32_t)var);
        if (is_composition)
            PUSH(operands, edge_of(image));
        else
            PUSH(vars, (uint32_t)buddy->var(image));
    }
    bddt_begin_call(call, call->entry->parameter, operands.items, operands.count);
    for (size_t i = 0; i < vars.count; i++)
        PUSH(call->manager->vars, vars.items[i]);
}

/* A pair holds references to its images. If the parameter is 1, a call changes just one of them. */
static void follow_images(call_t *call, word_t word, void (*count)(library_t *, word_t))
{
    const pair_t *pair = call->manager ? pair_of(call, word) : NULL;
    if (pair && !call->entry->parameter)
        for (int at = 0; at <= pair->last; at++)
            count(call->library, (word_t)pair->images[at]);
    else if (pair && (uint32_t)call->a[1] < variables(call))
        count(call->library, (word_t)pair->images[buddy_of(call)->level((int)call->a[1])]);
}

static void drop_images(call_t *call) { follow_images(call, call->a[0], deref); }

static bool set_images(call_t *call, word_t result)
{
    (void)result;
    follow_images(call, call->a[0], ref);
    return true;
}

static bool made_pair(call_t *call, word_t result)
{
    follow_images(call, result, ref);
    return true;
}

/* ---- Compositions ---- */

static bool made_cube(call_t *call, word_t result)
{
    return can_send(call, result) && bddt_make_cube(call->manager, edge_of(result));
}

/* The two parts are left where the last two arguments point. */
static bool split_cube(call_t *call, word_t result)
{
    (void)result;
    return made_cube(call, edge_of(*(const int *)call->a[2])) && made_cube(call, edge_of(*(const int *)call->a[3]));
}

/* The factors need not be variables. The last has the value's lowest bit as its sign. */
static void conjoin(call_t *call)
{
    const int *factors = (const int *)call->a[2];
    VECTOR(edge_t) operands = {0};
    for (int i = (int)call->a[1] - 1; i >= 0; i--)
        PUSH(operands, edge_of(factors[i]));
    bddt_begin_call(call, MSG_CONJUNCTION, operands.items, operands.count);
    free(operands.items);
}

static bool conjoined(call_t *call, word_t result)
{
    manager_t *m = call->manager;
    if (!can_send(call, result))
        return false;
    int signs = (int)call->a[0];
    for (size_t i = 0; i < m->operands.count; i++, signs >>= 1)
        if (!(signs & 1))
            m->operands.items[i] = bddt_step(m, BDDTRACE_NOT, operand(call, i), NO_SLOT, NO_SLOT);
    bddt_end(m, edge_of(result));
    return true;
}

static void take_referent(call_t *call) { bddt_begin_call(call, COMPOSITE, &(edge_t){edge_of(*(const int *)call->a[0])}, 1); }

/* The argument becomes what is left below the prefix. */
static bool split_prefix(call_t *call, word_t result)
{
    manager_t *m = call->manager;
    slot_t whole = call->is_begun ? operand(call, 0) : NO_SLOT;
    if (!made_cube(call, result))
        return false;
    if ((int)result >= 2)
        bddt_conclude(m, BDDTRACE_COFACTOR, whole, bddt_known_slot(m, edge_of(result)), NO_SLOT,
                      edge_of(*(const int *)call->a[0]));
    return true;
}

static bool made_node(call_t *call, word_t result)
{
    if (!can_send(call, result) || (uint32_t)call->a[0] >= variables(call))
        return false;
    slot_t var = bddt_literal(call->manager, (uint32_t)buddy_of(call)->var_at((int)call->a[0]), true);
    bddt_conclude(call->manager, BDDTRACE_ITE, var, operand(call, 0), operand(call, 1), edge_of(result));
    return true;
}

static bool tested_intersection(call_t *call, word_t result)
{
    manager_t *m = call->manager;
    if (!can_send(call, result))
        return false;
    slot_t both = bddt_step(m, BDDTRACE_AND, operand(call, 0), operand(call, 1), NO_SLOT);
    bddt_ask(m, BDDTRACE_EQUAL, both, bddt_constant(m, false), (int)result == 0);
    return true;
}

/* The variables to quantify are those of the function that are not in the set. */
static bool quantified_others(call_t *call, word_t result)
{
    manager_t *m = call->manager;
    if (!can_send(call, result))
        return false;
    slot_t f = operand(call, 1);
    if (m->operands.count == 3)
        f = bddt_step(m, operators[(uint32_t)call->a[2]], f, operand(call, 2), NO_SLOT);
    slot_t support = bddt_step(m, BDDTRACE_SUPPORT, f, NO_SLOT, NO_SLOT);
    slot_t others = bddt_step(m, BDDTRACE_EXISTS, operand(call, 0), support, NO_SLOT);
    bddt_conclude(m, call->entry->parameter, others, f, NO_SLOT, edge_of(result));
    return true;
}

/* ---- The order ---- */

static void reorder(call_t *call)
{
    const char *searcher = bddt_buddy_searcher(buddy_of(call), (int)call->a[0]);
    if (!searcher)
        bddt_request(call->manager, MSG_REORDER, bddt_buddy_method((int)call->a[0]));
    bddt_before_reordering(call->manager, searcher);
}

/* Whether BuDDy may reorder by itself depends on the method, on a switch, and on the blocks. */
static bool switched_reordering(call_t *call, word_t result)
{
    (void)result;
    buddy_t *buddy = buddy_of(call);
    if (!buddy || buddy->manager.is_stopped)
        return true;
    if (call->entry->parameter)
        buddy->is_reordering_disabled = call->entry->parameter == 1;
    bool is_on = !buddy->is_reordering_disabled && !bddt_buddy_searcher(buddy, buddy->method());
    if (is_on || buddy->is_automatic)
        bddt_request(call->manager, MSG_AUTO_REORDER, is_on ? bddt_buddy_method(buddy->method()) : "");
    buddy->is_automatic = is_on;
    return true;
}

static void impose(call_t *call) { bddt_note_functions(call->manager); }

static bool imposed(call_t *call, word_t result)
{
    (void)result;
    bddt_order_imposed(call->manager);
    return true;
}

static bool changed_blocks(call_t *call)
{
    call->manager->groups_are_doubtful = true;
    return buddy_of(call)->is_automatic == (buddy_of(call)->blocks.count > 0) || switched_reordering(call, 0);
}

static bool add_block(call_t *call, word_t result, uint32_t first, uint32_t last, word_t fixed)
{
    if (!call->manager || (int)result != 0 || first > last || last >= variables(call))
        return false;
    PUSH(buddy_of(call)->blocks, ((block_t){first, last, (int)fixed != 0}));
    return changed_blocks(call);
}

static bool blocked_range(call_t *call, word_t result)
{
    return add_block(call, result, (uint32_t)call->a[0], (uint32_t)call->a[1], call->a[2]);
}

/* A block runs from the lowest to the highest variable of the set. */
static bool blocked_set(call_t *call, word_t result)
{
    uint32_t first = UINT32_MAX, last = 0;
    bddtrace_branch at = {.high = edge_of(call->a[0])};
    while (call->manager && !call->manager->is_stopped && bddt_read_edge(call->manager, at.high, &at) == BDDTRACE_BRANCH) {
        first = at.var < first ? at.var : first;
        last = at.var > last ? at.var : last;
    }
    return add_block(call, result, first, last, call->a[1]);
}

static bool blocked_each(call_t *call, word_t result)
{
    (void)result;
    for (uint32_t var = 0; call->manager && var < variables(call); var++)
        PUSH(buddy_of(call)->blocks, ((block_t){var, var, true}));
    return call->manager && changed_blocks(call);
}

static void clear_blocks(call_t *call)
{
    buddy_of(call)->blocks.count = 0;
    changed_blocks(call);
}

#define take bddt_take_operands
#define parts bddt_take_parts
#define DEFINITIONS "buddy.def"
#define FAMILY_FIELDS \
    .marker = "bdd_isrunning", .kernel = "bdd_apply", .prefixes = {"bdd_"}, .edge_mask = UINT32_MAX, \
    .manager_of = manager_of
#define FIRST_NUMBER FAMILY_STAND_INS
#include "stand_ins.h"
