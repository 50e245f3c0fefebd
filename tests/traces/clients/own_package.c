/* A tool with a tiny BDD package of its own, which reuses nodes after each collection.
 * Usage: client STEPS [exit|crash|fork|wait|idle] */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "bddtrace.h"

enum { VARS = 5, NODES = 256, HELD = 6, FREE = 99 };
static struct { unsigned var, low, high, marked; } nodes[NODES] = {{VARS}, {VARS}};
static unsigned held[HELD], vars = 2, collected;
static bddtrace_manager *trace;

static uint32_t variables(void *context) { return vars; }
static uint64_t collections(void *context) { return collected; }
static bddtrace_node_kind node(void *context, bddtrace_edge f, bddtrace_branch *branch)
{
    *branch = (bddtrace_branch){nodes[f].var, nodes[f].low, nodes[f].high};
    return f == 0 ? BDDTRACE_FALSE : f == 1 ? BDDTRACE_TRUE : BDDTRACE_BRANCH;
}

static unsigned make(unsigned var, unsigned low, unsigned high)
{
    unsigned spare = 0;
    if (low == high)
        return low;
    for (unsigned i = NODES - 1; i >= 2; i--)
        if (nodes[i].var == FREE)
            spare = i;
        else if (nodes[i].var == var && nodes[i].low == low && nodes[i].high == high)
            return i;
    nodes[spare].var = var, nodes[spare].low = low, nodes[spare].high = high;
    return spare;
}

static void mark(unsigned f)
{
    if (f >= 2)
        nodes[f].marked = 1, mark(nodes[f].low), mark(nodes[f].high);
}

static void collect(void)
{
    for (int i = 0; i < HELD; i++)
        mark(held[i]);
    for (int i = 2; i < NODES; nodes[i++].marked = 0)
        if (!nodes[i].marked)
            nodes[i].var = FREE;
    collected++;
}

static unsigned side(unsigned f, unsigned var, int high)
{
    return nodes[f].var != var ? f : high ? nodes[f].high : nodes[f].low;
}

/* It reports its own recursive calls too. */
static unsigned apply(bddtrace_operation op, unsigned f, unsigned g)
{
    bddtrace_begin(trace, op, (bddtrace_edge[]){f, g}, 2, NULL, 0);
    unsigned var = nodes[f].var < nodes[g].var ? nodes[f].var : nodes[g].var;
    unsigned result = var == VARS ? (op == BDDTRACE_XOR ? f ^ g : !(f & g))
        : make(var, apply(op, side(f, var, 0), side(g, var, 0)), apply(op, side(f, var, 1), side(g, var, 1)));
    bddtrace_end(trace, result);
    return result;
}

static void work(int steps)
{
    for (int step = 0; step < steps; step++) {
        vars += vars < VARS && step % 10 == 9;
        unsigned unreported = make(rand() % (vars - 1), 1, make(vars - 1, 0, 1));
        unsigned temporary = apply(BDDTRACE_NAND, held[rand() % HELD], unreported);
        unsigned result = apply(BDDTRACE_XOR, held[rand() % HELD], temporary), *place = &held[rand() % HELD];
        bddtrace_ref(trace, result);
        bddtrace_deref(trace, *place);
        *place = result;
        if (step % 3 == 0)
            collect();
    }
}

int main(int argc, char **argv)
{
    const char *mode = argc > 2 ? argv[2] : "";
    trace = bddtrace_open(&(bddtrace_package){"tiny", 0, variables, NULL, node, collections}, NULL);
    collect();
    bddtrace_phase(trace, "work");
    work(atoi(argv[1]));
    bddtrace_output(trace, "first", held[0]);
    printf("%u\n", held[0]);
    fflush(stdout);
    if (!strcmp(mode, "idle")) {
        bddtrace_begin_unrecorded(trace, "busy work");
        for (clock_t end = clock() + CLOCKS_PER_SEC / 20; clock() < end;)
            apply(BDDTRACE_XOR, held[0], held[1]), collect();
        bddtrace_end(trace, 0);
    }
    if (!strcmp(mode, "crash"))
        raise(SIGKILL);
    if (!strcmp(mode, "wait"))
        getchar();
    if (!strcmp(mode, "fork")) {
        pid_t child = fork();
        work(child ? 10 : 20);
        wait(NULL);
    }
    return !strcmp(mode, "exit") ? 7 : 0;
}
