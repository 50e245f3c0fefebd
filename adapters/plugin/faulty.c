/* The example plug-in with a fault, for tests of what bddtrace makes of a bad package.
 *
 *   cc -O2 -shared -fPIC -o faulty.so faulty.c
 *   bddtrace replay TRACE --backend plugin:lib=faulty.so,args=crash@100
 *
 * args=FAULT[@N] strikes at the Nth ite or apply, the first by default, and at each one after it.
 * args=FAULT#N strikes at each apply whose result has at least N inner nodes.
 *   crash   dies of a segmentation fault     hang    never returns
 *   exit    ends the process with status 0   eat     takes memory until it is stopped, or has 4 GiB
 *   wrong   returns false                    limit   reports the node limit
 *   print   writes to standard output        fail    reports a failure
 *   slow    does the same work, more slowly
 *
 * Two more give the package a collector, which runs after every N new nodes, a million by default.
 *   collect has no fault                     lose    forgets to count the reference of a duplicate
 *
 * SPDX-License-Identifier: MIT OR Apache-2.0 */
#include <signal.h>
#include <string.h>
#include <unistd.h>

#define bddtrace_plugin_entry example_entry
#include "example.c"
#undef bddtrace_plugin_entry

typedef enum { CRASH, HANG, EXIT, EAT, WRONG, LIMIT, PRINT, FAIL, SLOW, COLLECT, LOSE, FAULTS } fault_kind;
static const char *const names[FAULTS] = {"crash", "hang", "exit", "eat", "wrong", "limit", "print", "fail", "slow", "collect", "lose"};

static fault_kind fault;
static unsigned long calls, first_bad_call, smallest_bad_result;
static uint64_t delayed_lookups;

/* The references to each node below `counted`. Those from `swept` on are new since the last collection. */
static int32_t *references;
static uint32_t counted, swept, collections;

static bddtrace_status open_faulty(const bddtrace_config *config, bddtrace_manager **result) {
  char name[16] = "";
  calls = smallest_bad_result = delayed_lookups = 0;
  first_bad_call = 0;
  counted = swept = collections = 0;
  sscanf(config->args, "%15[a-z]@%lu", name, &first_bad_call);
  sscanf(config->args, "%15[a-z]#%lu", name, &smallest_bad_result);
  for (fault = CRASH; fault < FAULTS && strcmp(name, names[fault]) != 0;) fault++;
  if (fault == FAULTS || (fault >= COLLECT && smallest_bad_result)) return BDDTRACE_FAILED;
  if (!first_bad_call) first_bad_call = fault < COLLECT ? 1 : 1000000;
  bddtrace_config plain = *config;
  plain.args = "";
  return open_manager(&plain, result);
}

static const char *explain(bddtrace_manager *m) { return m ? "planted failure" : "args must name a fault"; }

static void eat(void) {
  const size_t bite = 1 << 20;
  for (int bites = 0; bites < 4096; bites++) {
    volatile char *block = malloc(bite);
    if (!block) return;
    for (size_t at = 0; at < bite; at += 512) block[at] = 1;
  }
}

static void dawdle(const bddtrace_manager *m) {
  for (; delayed_lookups < m->lookups; delayed_lookups++)
    for (volatile int turn = 0; turn < 200; turn++) continue;
}

static unsigned long count_nodes(const bddtrace_manager *m, id f, char *seen) {
  if (f < 2 || seen[f]) return 0;
  seen[f] = 1;
  return 1 + count_nodes(m, m->nodes[f].low, seen) + count_nodes(m, m->nodes[f].high, seen);
}

static int is_too_small(const bddtrace_manager *m, id f) {
  char *seen = smallest_bad_result ? calloc(m->count, 1) : NULL;
  int is_small = seen && count_nodes(m, f, seen) < smallest_bad_result;
  free(seen);
  return is_small;
}

static void refer(const bddtrace_manager *m, bddtrace_bdd f, int change) {
  if (fault < COLLECT) return;
  if (counted < m->room) {
    if (!(references = realloc(references, m->room * sizeof *references))) abort();
    memset(references + counted, 0, (m->room - counted) * sizeof *references);
    counted = m->room;
  }
  references[f] += change;
}

/* A node that no reference reaches leaves the table and is wiped, but its place is not used again. */
static void collect(bddtrace_manager *m) {
  char *seen = calloc(m->count, 1);
  if (!seen) return;
  for (id n = 2; n < m->count; n++)
    if (references[n] > 0) count_nodes(m, n, seen);
  memset(m->buckets, 0, m->room * sizeof *m->buckets);
  memset(m->cache, 0, m->cache_size * sizeof *m->cache);
  for (id n = 2; n < m->count; n++) {
    if (seen[n]) chain(m, n);
    else m->nodes[n] = (node){BDDTRACE_FALSE_VAR, 0, 0, 0};
  }
  free(seen);
  swept = m->count;
  collections++;
}

static bddtrace_status strike(bddtrace_manager *m, bddtrace_status status, bddtrace_bdd *result) {
  if (status == BDDTRACE_OK && fault >= COLLECT) {
    refer(m, *result, 1);
    if (m->count - swept >= first_bad_call) collect(m);
    return status;
  }
  if (status != BDDTRACE_OK || ++calls < first_bad_call || is_too_small(m, (id)*result)) return status;
  switch (fault) {
  case CRASH: signal(SIGSEGV, SIG_DFL); raise(SIGSEGV); return BDDTRACE_FAILED;
  case HANG: for (;;) pause();
  case EXIT: exit(0);
  case EAT: eat(); return BDDTRACE_MEMORY;
  case WRONG: *result = 0; return status;
  case LIMIT: return BDDTRACE_NODE_LIMIT;
  case PRINT: puts("chatter"); fflush(stdout); return status;
  case SLOW: dawdle(m); return status;
  default: return BDDTRACE_FAILED;
  }
}

static bddtrace_status faulty_ite(bddtrace_manager *m, bddtrace_bdd f, bddtrace_bdd g, bddtrace_bdd h, bddtrace_bdd *result) {
  bddtrace_status status = ite(m, f, g, h, result);
  return smallest_bad_result ? status : strike(m, status, result);
}

static bddtrace_status faulty_apply(bddtrace_manager *m, uint32_t op, bddtrace_bdd f, bddtrace_bdd g, bddtrace_bdd *result) {
  return strike(m, apply(m, op, f, g, result), result);
}

static bddtrace_status counted_variable(bddtrace_manager *m, bddtrace_var var, bddtrace_bdd *result) {
  bddtrace_status status = variable(m, var, result);
  if (status == BDDTRACE_OK) refer(m, *result, 1);
  return status;
}

static bddtrace_status counted_root(bddtrace_manager *m, bddtrace_bdd f, bddtrace_root *result) {
  bddtrace_status status = root(m, f, result);
  if (f >= 2) refer(m, result->low, 1), refer(m, result->high, 1);
  return status;
}

static bddtrace_bdd faulty_duplicate(bddtrace_manager *m, bddtrace_bdd f) {
  refer(m, f, fault != LOSE);
  return f;
}

static void counted_release(bddtrace_manager *m, bddtrace_bdd f) { refer(m, f, -1); }

static void more_counters(bddtrace_manager *m, bddtrace_report report, void *to) {
  counters(m, report, to);
  report_number(report, to, "sub_operations", m->lookups);
  report_number(report, to, "gc_runs", collections);
}

const bddtrace_plugin *bddtrace_plugin_entry(void) {
  static bddtrace_plugin plugin;
  plugin = *example_entry();
  plugin.name = "faulty 1.0";
  plugin.open = open_faulty;
  plugin.last_error = explain;
  plugin.counters = more_counters;
  plugin.variable = counted_variable;
  plugin.root = counted_root;
  plugin.duplicate = faulty_duplicate;
  plugin.release = counted_release;
  plugin.ite = faulty_ite;
  plugin.apply = faulty_apply;
  return &plugin;
}
