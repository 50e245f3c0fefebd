/* The example plug-in as a package without canonical references: each is a new number. With is_flipped,
 * its three variables lie in the reverse order of their numbers. */
#define bddtrace_plugin_entry example_entry
#include "../../plugin/example.c"
#undef bddtrace_plugin_entry

#define M bddtrace_manager *m
#define F bddtrace_bdd
#define FLIP(var) (2 - (var))

static F serial;
static F fresh(F f) { return ++serial << 32 | (id)f; }
static bddtrace_status give_(id f, F *r) { *r = fresh(f); return BDDTRACE_OK; }

static F constant_(M, uint32_t value) { return fresh(value); }
static F duplicate_(M, F f) { return fresh(f); }
static bddtrace_status ite_(M, F f, F g, F h, F *r) { return give_(ite_ids(m, (id)f, (id)g, (id)h), r); }
static bddtrace_status equal_(M, F f, F g, uint32_t *r) { *r = (id)f == (id)g; return BDDTRACE_OK; }

static int is_flipped;
static uint32_t level_(M, bddtrace_var var) { return is_flipped ? FLIP(var) : var; }
static bddtrace_status variable_(M, bddtrace_var var, F *r) { return give_(make(m, level_(m, var), 0, 1), r); }

/* It shares no node, and gives each one negated. */
static bddtrace_link put(M, id f, bddtrace_sink add, void *to) {
  if (f < 2) return f;
  bddtrace_link low = put(m, m->nodes[f].low, add, to), high = put(m, m->nodes[f].high, add, to);
  bddtrace_var var = level_(m, m->nodes[f].var);
#ifdef SPOIL
  SPOIL;
#endif
  return add(to, var, low ^ BDDTRACE_NEGATED, high ^ BDDTRACE_NEGATED) ^ BDDTRACE_NEGATED;
}
static bddtrace_status export_(M, F f, bddtrace_sink add, void *to, bddtrace_link *r) { *r = put(m, (id)f, add, to); return BDDTRACE_OK; }

static bddtrace_status import_(M, size_t count, const bddtrace_node *nodes, F *r) {
  id made[4096] = {0, 1};
  for (size_t i = 0; i < count; i++) {
    uint32_t level = level_(m, nodes[i].var);
    if (i && level > level_(m, nodes[i - 1].var)) return BDDTRACE_FAILED;
    made[i + 2] = make(m, level, made[nodes[i].low], made[nodes[i].high]);
  }
  return give_(made[count + 1], r);
}

const bddtrace_plugin *bddtrace_plugin_entry(void) {
  static bddtrace_plugin p;
  p = *example_entry();
  p.constant = constant_, p.duplicate = duplicate_, p.variable = variable_, p.ite = ite_, p.level = level_;
  p.root = NULL, p.apply = NULL, p.equal = equal_, p.export_diagram = export_, p.import_diagram = import_;
#ifdef CHANGE
  CHANGE;
#endif
  return &p;
}
