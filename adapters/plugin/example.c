/* A whole plug-in: a textbook BDD package that never frees a node.
 *
 * Put your own package in the place of the first half. args=N sets the cache entries.
 *
 * SPDX-License-Identifier: MIT OR Apache-2.0 */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "bddtrace_plugin.h"

/* A function is the index of its node: 0 is false and 1 is true. */
typedef uint32_t id;
#define NO_ID UINT32_MAX

typedef struct { bddtrace_var var; id low, high, next; } node;
typedef struct { id f, g, h, result; } cached;

struct bddtrace_manager {
  node *nodes;
  id *buckets; /* as many as there is room for nodes */
  cached *cache;
  uint32_t count, room, cache_size;
  uint64_t memory, lookups, hits;
};

static uint32_t hash(uint64_t a, uint64_t b, uint64_t c, uint32_t size) {
  const uint64_t odd = 0x9e3779b97f4a7c15u;
  return (uint32_t)(((((a * odd + b) * odd + c) * odd) >> 32) * size >> 32);
}

static void chain(bddtrace_manager *m, id n) {
  node *at = &m->nodes[n];
  id *bucket = &m->buckets[hash(at->var, at->low, at->high, m->room)];
  at->next = *bucket;
  *bucket = n;
}

/* Doubles the tables, and says whether there was memory for it. */
static int grow(bddtrace_manager *m) {
  uint64_t room = m->room ? 2 * (uint64_t)m->room : 1024;
  uint64_t bytes = room * (sizeof(node) + sizeof(id)) + m->cache_size * sizeof(cached);
  if (room >= NO_ID || bytes > m->memory) return 0;
  node *nodes = realloc(m->nodes, room * sizeof(node));
  if (!nodes) return 0;
  m->nodes = nodes;
  id *buckets = calloc(room, sizeof(id));
  if (!buckets) return 0;
  free(m->buckets);
  m->buckets = buckets;
  m->room = (uint32_t)room;
  for (id n = 2; n < m->count; n++) chain(m, n);
  return 1;
}

static id make(bddtrace_manager *m, bddtrace_var var, id low, id high) {
  if (low == high) return low;
  for (id n = m->buckets[hash(var, low, high, m->room)]; n; n = m->nodes[n].next)
    if (m->nodes[n].var == var && m->nodes[n].low == low && m->nodes[n].high == high) return n;
  if (m->count == m->room && !grow(m)) return NO_ID;
  m->nodes[m->count] = (node){var, low, high, 0};
  chain(m, m->count);
  return m->count++;
}

static id child(const bddtrace_manager *m, id f, bddtrace_var var, int value) {
  const node *at = &m->nodes[f];
  return at->var != var ? f : value ? at->high : at->low;
}

static id ite_ids(bddtrace_manager *m, id f, id g, id h) {
  if (f == 1 || g == h) return g;
  if (f == 0) return h;
  if (g == 1 && h == 0) return f;
  cached *entry = &m->cache[hash(f, g, h, m->cache_size)];
  m->lookups++;
  if (entry->f == f && entry->g == g && entry->h == h) {
    m->hits++;
    return entry->result;
  }
  bddtrace_var top = m->nodes[f].var;
  if (m->nodes[g].var < top) top = m->nodes[g].var;
  if (m->nodes[h].var < top) top = m->nodes[h].var;
  id branches[2];
  for (int value = 0; value < 2; value++) {
    branches[value] = ite_ids(m, child(m, f, top, value), child(m, g, top, value), child(m, h, top, value));
    if (branches[value] == NO_ID) return NO_ID;
  }
  id result = make(m, top, branches[0], branches[1]);
  if (result != NO_ID) *entry = (cached){f, g, h, result};
  return result;
}

/* The interface. */

static bddtrace_status give(id f, bddtrace_bdd *result) {
  *result = f;
  return f == NO_ID ? BDDTRACE_MEMORY : BDDTRACE_OK;
}

static void close_manager(bddtrace_manager *m) {
  free(m->nodes);
  free(m->buckets);
  free(m->cache);
  free(m);
}

static bddtrace_status open_manager(const bddtrace_config *config, bddtrace_manager **result) {
  char *rest = "";
  unsigned long cache_size = *config->args ? strtoul(config->args, &rest, 10) : 1ul << 18;
  if (*rest || cache_size == 0 || cache_size > UINT32_MAX) return BDDTRACE_FAILED;
  bddtrace_manager *m = calloc(1, sizeof *m);
  if (!m) return BDDTRACE_MEMORY;
  m->memory = config->memory;
  m->cache_size = (uint32_t)cache_size;
  if (!grow(m) || !(m->cache = calloc(cache_size, sizeof(cached)))) {
    close_manager(m);
    return BDDTRACE_MEMORY;
  }
  m->nodes[m->count++].var = BDDTRACE_FALSE_VAR;
  m->nodes[m->count++].var = BDDTRACE_TRUE_VAR;
  *result = m;
  return BDDTRACE_OK;
}

static const char *last_error(bddtrace_manager *m) { return "args must be a number of cache entries"; }

static bddtrace_status add_variables(bddtrace_manager *m, uint32_t count) { return BDDTRACE_OK; }

static bddtrace_bdd constant(bddtrace_manager *m, uint32_t value) { return value; }

static bddtrace_status variable(bddtrace_manager *m, bddtrace_var var, bddtrace_bdd *result) {
  return give(make(m, var, 0, 1), result);
}

/* A package that collects garbage counts references in these two. */
static bddtrace_bdd duplicate(bddtrace_manager *m, bddtrace_bdd f) { return f; }
static void release(bddtrace_manager *m, bddtrace_bdd f) {}

static bddtrace_status ite(bddtrace_manager *m, bddtrace_bdd f, bddtrace_bdd g, bddtrace_bdd h, bddtrace_bdd *result) {
  return give(ite_ids(m, (id)f, (id)g, (id)h), result);
}

static bddtrace_status root(bddtrace_manager *m, bddtrace_bdd f, bddtrace_root *result) {
  *result = (bddtrace_root){m->nodes[f].var, m->nodes[f].low, m->nodes[f].high};
  return BDDTRACE_OK;
}

/* An optional operation may take some cases and leave the rest to bddtrace. */
static bddtrace_status apply(bddtrace_manager *m, uint32_t op, bddtrace_bdd f, bddtrace_bdd g, bddtrace_bdd *result) {
  if (op == BDDTRACE_AND) return ite(m, f, g, 0, result);
  if (op == BDDTRACE_OR) return ite(m, f, 1, g, result);
  return BDDTRACE_UNSUPPORTED;
}

static void report_number(bddtrace_report report, void *to, const char *name, uint64_t value) {
  char text[24];
  snprintf(text, sizeof text, "%" PRIu64, value);
  report(to, name, text);
}

static void counters(bddtrace_manager *m, bddtrace_report report, void *to) {
  report_number(report, to, "cache_lookups", m->lookups);
  report_number(report, to, "cache_hits", m->hits);
  report_number(report, to, "nodes_created", m->count - 2);
  report_number(report, to, "peak_nodes", m->count - 2);
}

static void settings(bddtrace_manager *m, bddtrace_report report, void *to) {
  report_number(report, to, "cache", m->cache_size);
}

const bddtrace_plugin *bddtrace_plugin_entry(void) {
  static const bddtrace_plugin plugin = {
      .version = BDDTRACE_PLUGIN_VERSION,
      .size = sizeof(bddtrace_plugin),
      .name = "example 1.0",
      .open = open_manager,
      .close = close_manager,
      .add_variables = add_variables,
      .constant = constant,
      .variable = variable,
      .duplicate = duplicate,
      .release = release,
      .ite = ite,
      .root = root,
      .last_error = last_error,
      .apply = apply,
      .counters = counters,
      .settings = settings,
  };
  return &plugin;
}
