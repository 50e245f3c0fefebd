/* CUDD's functions as the operations of a trace. */
#include "calls.h"
#include "cudd_manager.h"
#include "operands.h"
#include "order.h"
#include "walk.h"

enum { NON_CONSTANT = 1 };

/* For the functions that are not told the manager. */
static _Thread_local void *last_dd __attribute__((tls_model("initial-exec")));

static manager_t *manager_of(call_t *call)
{
    void *dd = (void *)call->a[0];
    cudd_t *cudd = bddt_cudd_of(dd);
    if (!cudd && dd && call->entry->operands)
        cudd = bddt_cudd_open(call->library, dd);
    if (cudd)
        last_dd = dd;
    return (manager_t *)(cudd ? cudd : bddt_cudd_of(last_dd));
}

static cudd_t *cudd_of(const call_t *call) { return (cudd_t *)call->manager; }

static uint32_t variables(const call_t *call) { return call->manager->package.variables(call->manager); }

/* Whether nodes may be read. */
static bool is_readable(call_t *call) { return bddt_catch_up(call->manager); }

static slot_t operand(const call_t *call, size_t at) { return call->manager->operands.items[at]; }

static slot_t unary(call_t *call, uint32_t operation, slot_t f)
{
    return bddt_step(call->manager, operation, f, NO_SLOT, NO_SLOT);
}

static slot_t binary(call_t *call, uint32_t operation, slot_t f, slot_t g)
{
    return bddt_step(call->manager, operation, f, g, NO_SLOT);
}

/* ---- Managers and references ---- */

static bool started(call_t *call, word_t dd)
{
    if (dd && !bddt_cudd_of((void *)dd))
        bddt_cudd_open(call->library, last_dd = (void *)dd);
    return true;
}

static void quit(call_t *call)
{
    if (cudd_of(call)->dd != (void *)call->a[0])
        return;
    free(cudd_of(call)->map.items);
    bddt_close(call->manager);
    call->manager = NULL;
}

static void ref(library_t *library, word_t f)
{
    (void)library;
    bddt_count_up(NULL, (edge_t)regular(f));
}

static manager_t *count_down(edge_t f)
{
    const node_t *node = regular(f);
    return bddt_count_down(NULL, (edge_t)node, node->ref > 0 ? node->ref - 1 : 0);
}

static void deref_alone(library_t *library, word_t f)
{
    (void)library;
    const handle_t *h = bddt_find(NULL, (edge_t)regular(f));
    if (h && h->manager)
        bddt_notice_reference(h->manager);
    count_down(f);
}

/* Freeing a diagram is work, which a replay does if the trace has the diagram. */
static void deref(call_t *call) { call->is_begun = count_down(call->a[1]) != NULL; }

static bool released(call_t *call, word_t result)
{
    (void)result;
    return call->is_begun;
}

static void to_destination(call_t *call)
{
    cudd_t *cudd = bddt_cudd_of((void *)call->a[1]);
    if (cudd)
        call->manager = &cudd->manager;
}

/* ---- Single operations ---- */

/* NULL is CUDD's failure. */
static bool computed(call_t *call, word_t result)
{
    bool is_sent = result && bddt_can_send(call);
    if (is_sent)
        bddt_end(call->manager, result);
    return is_sent;
}

static bool answered(call_t *call, word_t result)
{
    bool is_sent = bddt_can_send(call);
    if (is_sent)
        bddt_end(call->manager, (uint32_t)result);
    return is_sent;
}

/* These also take an ADD or a ZDD, and a diagram is not rebuilt merely to be looked at. */
static void inspect(call_t *call, edge_t f, uint32_t operation)
{
    const handle_t *h = bddt_find(NULL, (edge_t)regular(f));
    if (h && h->manager) {
        call->manager = h->manager;
        bddt_begin_call(call, operation, &f, 1);
    }
}

static void dag_size(call_t *call) { inspect(call, call->a[0], BDDTRACE_SIZE); }
static void count_minterms(call_t *call) { inspect(call, call->a[call->entry->parameter], BDDTRACE_SAT_COUNT); }

static void read_child(library_t *library, word_t f)
{
    (void)library;
    const handle_t *h = bddt_find(NULL, (edge_t)regular(f));
    if (h && h->manager)
        bddt_read_children(h->manager, h->node);
}

/* A clipping operator is the plain one if it may go deeper than there are variables. */
static void clip(call_t *call)
{
    int depth = (int)call->a[1 + strlen(call->entry->operands)];
    cudd_of(call)->has_clipped |= depth >= 0 && (uint32_t)depth <= variables(call);
    if (!cudd_of(call)->has_clipped)
        bddt_take_operands(call);
}

static bool tested_ite(call_t *call, word_t result)
{
    if (result != NON_CONSTANT)
        return computed(call, result);
    if (!bddt_can_send(call))
        return false;
    bddt_step(call->manager, BDDTRACE_ITE, operand(call, 0), operand(call, 1), operand(call, 2));
    return true;
}

/* ---- Substitutions ---- */

static void compose_variable(call_t *call, uint32_t var)
{
    if (var < variables(call))
        bddt_take_operands(call);
    PUSH(call->manager->vars, var);
}

static void compose(call_t *call) { compose_variable(call, (uint32_t)call->a[3]); }
static void compose_projection(call_t *call) { compose_variable(call, regular(call->a[3])->index); }

static void vector_compose(call_t *call)
{
    if (!is_readable(call))
        return;
    const cudd_t *cudd = cudd_of(call);
    const edge_t *vector = (const edge_t *)call->a[2];
    VECTOR(edge_t) operands = {0};
    words_t vars = {0};
    PUSH(operands, call->a[1]);
    for (uint32_t var = 0, count = variables(call); var < count; var++)
        if (vector[var] && vector[var] != cudd->projection(cudd->dd, (int)var)) {
            PUSH(vars, var);
            PUSH(operands, vector[var]);
        }
    bddt_begin_call(call, BDDTRACE_VECTOR_COMPOSE, operands.items, operands.count);
    for (size_t i = 0; i < vars.count; i++)
        PUSH(call->manager->vars, vars.items[i]);
    free(operands.items);
    free(vars.items);
}

static void rename_by(call_t *call, const uint32_t *targets, size_t target_count)
{
    bddt_take_operands(call);
    /* CUDD reads only the targets of variables that occur, so others may be anything. */
    for (uint32_t var = 0, count = variables(call); var < count && var < target_count; var++)
        if (targets[var] != var && targets[var] < count) {
            PUSH(call->manager->vars, var);
            PUSH(call->manager->vars, targets[var]);
        }
}

static void permute(call_t *call) { rename_by(call, (const uint32_t *)call->a[2], SIZE_MAX); }

/* The map that exchanges every `stride`th variable of x with that of y. */
static words_t exchanges(call_t *call, const edge_t *x, const edge_t *y, int count, int stride)
{
    words_t targets = {0};
    for (uint32_t var = 0, end = is_readable(call) ? variables(call) : 0; var < end; var++)
        PUSH(targets, var);
    for (int i = 0; i < count && targets.count > 0; i += stride) {
        uint32_t one = regular(x[i])->index, other = regular(y[i])->index;
        if (one < targets.count && other < targets.count)
            targets.items[one] = other, targets.items[other] = one;
    }
    return targets;
}

static void exchange(call_t *call, words_t targets)
{
    rename_by(call, targets.items, targets.count);
    free(targets.items);
}

static void swap_variables(call_t *call)
{
    exchange(call, exchanges(call, (const edge_t *)call->a[2], (const edge_t *)call->a[3], (int)call->a[4], 1));
}

static void swap_neighbours(call_t *call)
{
    const edge_t *x = (const edge_t *)call->a[2];
    exchange(call, exchanges(call, x, x + 1, (int)call->a[3] - 2, 3));
}

static bool map_set(call_t *call, word_t result)
{
    cudd_t *cudd = cudd_of(call);
    free(cudd->map.items);
    cudd->map = exchanges(call, (const edge_t *)call->a[1], (const edge_t *)call->a[2], (int)call->a[3], 1);
    return cudd->has_map = (int)result != 0;
}

static void map_variables(call_t *call)
{
    if (cudd_of(call)->has_map)
        rename_by(call, cudd_of(call)->map.items, cudd_of(call)->map.count);
}

/* ---- Compositions ---- */

/* The cofactor of the first operand by a variable that may not exist. */
static slot_t cofactor(call_t *call, uint32_t var, bool value)
{
    if (var >= variables(call))
        return operand(call, 0);
    return binary(call, BDDTRACE_COFACTOR, operand(call, 0), bddt_literal(call->manager, var, value));
}

/* The parameter says whether the variable is given as its node. */
static bool differentiated(call_t *call, word_t result)
{
    if (!result || !bddt_can_send(call))
        return false;
    uint32_t var = call->entry->parameter ? regular(call->a[2])->index : (uint32_t)call->a[2];
    slot_t low = cofactor(call, var, false), high = cofactor(call, var, true);
    bddt_conclude(call->manager, BDDTRACE_XOR, low, high, NO_SLOT, result);
    return true;
}

/* The parameter says whether the function is to increase. */
static bool tested_monotony(call_t *call, word_t result)
{
    if (!result || !bddt_can_send(call))
        return false;
    slot_t lesser = cofactor(call, (uint32_t)call->a[2], !call->entry->parameter);
    slot_t greater = cofactor(call, (uint32_t)call->a[2], call->entry->parameter);
    bddt_ask(call->manager, BDDTRACE_IMPLIES, lesser, greater, result == cudd_of(call)->one);
    return true;
}

/* The parameter's operator on the first two operands implies the third. */
static bool tested_implication(call_t *call, word_t result)
{
    if (!bddt_can_send(call))
        return false;
    slot_t premise = binary(call, call->entry->parameter, operand(call, 0), operand(call, 1));
    bddt_ask(call->manager, BDDTRACE_IMPLIES, premise, operand(call, 2), (int)result != 0);
    return true;
}

static bool tested_dependence(call_t *call, word_t result)
{
    if (!bddt_can_send(call) || regular(call->a[2])->index >= variables(call))
        return false;
    slot_t var = bddt_literal(call->manager, regular(call->a[2])->index, true);
    slot_t both = binary(call, BDDTRACE_FORALL, var, operand(call, 0));
    bddt_ask(call->manager, BDDTRACE_EQUAL, both, bddt_constant(call->manager, false), (int)result != 0);
    return true;
}

static bool tested_essential(call_t *call, word_t result)
{
    if (!bddt_can_send(call) || (uint32_t)call->a[2] >= variables(call))
        return false;
    slot_t literal = bddt_literal(call->manager, (uint32_t)call->a[2], (int)call->a[3] != 0);
    bddt_ask(call->manager, BDDTRACE_IMPLIES, operand(call, 0), literal, (int)result != 0);
    return true;
}

/* The result is built from its nodes, which is how the function makes it. */
static bool built(call_t *call, word_t result)
{
    uint32_t operations;
    return result && bddt_can_send(call) &&
           (bddt_known_slot(call->manager, result) != NO_SLOT || bddt_build(call->manager, result, &operations) != NO_SLOT);
}

/* It is the test for an intersection, and then the making of a witness. */
static bool intersected(call_t *call, word_t result)
{
    if (!result || !bddt_can_send(call))
        return false;
    slot_t outside = unary(call, BDDTRACE_NOT, operand(call, 1));
    bddt_ask(call->manager, BDDTRACE_IMPLIES, operand(call, 0), outside, result == (cudd_of(call)->one ^ 1));
    return built(call, result);
}

/* The same functions make the nodes of ADDs. */
static bool made_node(call_t *call, word_t result)
{
    if (!result || !bddt_can_send(call) || (uint32_t)call->a[1] >= variables(call))
        return false;
    slot_t var = bddt_literal(call->manager, (uint32_t)call->a[1], true);
    bddt_conclude(call->manager, BDDTRACE_ITE, var, operand(call, 0), operand(call, 1), result);
    return true;
}

/* ---- Cubes and supports ---- */

static bool made_cube(call_t *call, word_t result)
{
    return result && bddt_can_send(call) && bddt_make_cube(call->manager, result);
}

/* The factors need not be variables. */
static void conjoin(call_t *call)
{
    const edge_t *factors = (const edge_t *)call->a[1];
    const int *phases = (const int *)call->a[2];
    VECTOR(edge_t) operands = {0};
    for (int i = (int)call->a[3] - 1; i >= 0; i--)
        PUSH(operands, factors[i] ^ (phases && phases[i] == 0));
    bddt_begin_call(call, MSG_CONJUNCTION, operands.items, operands.count);
    free(operands.items);
}

/* The parameter's operation is done, but the client gets its result in another form. */
static bool listed(call_t *call, word_t result)
{
    (void)result;
    if (!bddt_can_send(call))
        return false;
    unary(call, call->entry->parameter, operand(call, 0));
    return true;
}

static void take_vector(call_t *call)
{
    if ((int)call->a[2] >= 0)
        bddt_begin_call(call, COMPOSITE, (const edge_t *)call->a[1], (size_t)(int)call->a[2]);
}

/* The parameter says whether the result is a diagram. */
static bool joined_supports(call_t *call, word_t result)
{
    manager_t *m = call->manager;
    if ((call->entry->parameter && !result) || !bddt_can_send(call))
        return false;
    for (size_t i = 0; i < m->operands.count; i++)
        m->operands.items[i] = unary(call, BDDTRACE_SUPPORT, operand(call, i));
    m->operation = MSG_CONJUNCTION;
    if (call->entry->parameter)
        bddt_end(m, result);
    return true;
}

static bool classified_supports(call_t *call, word_t result)
{
    if ((int)result == 0 || !bddt_can_send(call))
        return false;
    slot_t of_f = unary(call, BDDTRACE_SUPPORT, operand(call, 0)), of_g = unary(call, BDDTRACE_SUPPORT, operand(call, 1));
    slot_t only_f = binary(call, BDDTRACE_EXISTS, of_g, of_f);
    const slot_t pairs[3][2] = {{only_f, of_f}, {of_g, of_f}, {of_f, of_g}};
    for (int i = 0; i < 3; i++)
        bddt_conclude(call->manager, BDDTRACE_EXISTS, pairs[i][0], pairs[i][1], NO_SLOT, *(const edge_t *)call->a[3 + i]);
    return true;
}

/* ---- The order ---- */

static void ask_for_reordering(call_t *call) { cudd_of(call)->is_asked = true; }

/* The hooks have accounted for it, if there was one. */
static bool searched(call_t *call, word_t result)
{
    (void)result;
    cudd_of(call)->is_asked = false;
    return true;
}

static bool switched_reordering(call_t *call, word_t result)
{
    (void)result;
    cudd_t *cudd = cudd_of(call);
    int type;
    if (cudd && is_readable(call)) {
        const char *method = cudd->reordering_status(cudd->dd, &type) ? bddt_cudd_method(type) : NULL;
        bddt_request(call->manager, MSG_AUTO_REORDER, method ? method : "");
    }
    return true;
}

static void shuffle(call_t *call) { bddt_note_functions(call->manager); }

/* The parameter says whether the order of BDDs is what the client was after. */
static bool shuffled(call_t *call, word_t result)
{
    (void)result;
    bddt_order_imposed(call->manager);
    return call->entry->parameter;
}

/* Within a client's own reordering, no node can be relied on. */
static bool disordered(call_t *call, word_t result)
{
    (void)result;
    bddt_forget_all(call->manager, true);
    call->manager->order_is_doubtful = true;
    return false;
}

static bool regrouped(call_t *call, word_t result)
{
    (void)call, (void)result;
    /* The Mtr_ functions are not told the manager. */
    for (manager_t *m = bddt_managers; m; m = m->next)
        m->groups_are_doubtful = m->insight != NULL;
    return true;
}

#define take bddt_take_operands
#define parts bddt_take_parts
#define DEFINITIONS "cudd.def"
#define FAMILY_FIELDS \
    .marker = "Cudd_ReadSize", .kernel = "Cudd_bddIte", .prefixes = {"Cudd_", "cudd"}, .edge_mask = UINTPTR_MAX, \
    .manager_of = manager_of
#define FIRST_NUMBER 0
#include "stand_ins.h"
