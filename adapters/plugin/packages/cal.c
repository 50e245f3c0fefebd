/* CAL 3, the breadth-first package from Berkeley. docs/plugins.md says how to build this.
 *
 * SPDX-License-Identifier: MIT OR Apache-2.0 */
#define _POSIX_C_SOURCE 200809L
#include <cal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../bddtrace_plugin.h"

/* A node, and its share of a unique table. The queues of an operation come on top. */
enum { NODE_BYTES = 32 };
/* CAL ends the process when its 16-bit numbers run out. */
enum { MAX_VARIABLES = 65533 };
/* An association's number is added to a 12-bit part of a cache key. */
enum { MAX_ASSOCIATIONS = 1024 };

/* CAL caches results under the association of a variable set or renaming, so these are kept. */
typedef struct {
  Cal_Bdd set; /* held, or null for a renaming */
  uint64_t renaming;
  int number;
} association;

struct bddtrace_manager {
  Cal_BddManager cal;
  Cal_Bdd *variables; /* CAL's id of a variable is its number plus one */
  Cal_Bdd *list;      /* room for a pair for each variable, and the null at the end */
  uint32_t count;
  long node_limit;
  int automatic;
  association associations[MAX_ASSOCIATIONS];
  int association_count;
};

typedef bddtrace_manager *Manager;

static Cal_Bdd in(bddtrace_bdd f) { return (Cal_Bdd)(uintptr_t)f; }
static bddtrace_bdd out(Cal_Bdd f) { return (uintptr_t)f; }

/* CAL gives null once it is over its node limit. */
static bddtrace_status give(Cal_Bdd f, bddtrace_bdd *result) {
  *result = out(f);
  return f ? BDDTRACE_OK : BDDTRACE_MEMORY;
}

/* Any call may reorder, even one that only looks at a node. */
static void reorder_by(Manager m, int technique) { Cal_BddDynamicReordering(m->cal, technique, CAL_REORDER_METHOD_DF); }

static bddtrace_status open_manager(const bddtrace_config *config, Manager *result) {
  if (*config->args) return BDDTRACE_FAILED;
  Manager m = calloc(1, sizeof *m);
  if (!m) return BDDTRACE_MEMORY;
  m->cal = Cal_BddManagerInit();
  m->node_limit = (long)(config->memory / NODE_BYTES) + 1;
  m->automatic = CAL_REORDER_NONE;
  Cal_BddNodeLimit(m->cal, m->node_limit);
  *result = m;
  return BDDTRACE_OK;
}

static void close_manager(Manager m) {
  Cal_BddManagerQuit(m->cal);
  free(m->variables);
  free(m->list);
  free(m);
}

static const char *last_error(Manager m) { return m ? "CAL takes at most 65533 variables" : "CAL takes no args"; }

static int resize(Cal_Bdd **array, size_t count) {
  Cal_Bdd *larger = realloc(*array, count * sizeof *larger);
  if (larger) *array = larger;
  return larger != NULL;
}

static bddtrace_status add_variables(Manager m, uint32_t count) {
  size_t total = (size_t)m->count + count;
  if (total > MAX_VARIABLES) return BDDTRACE_FAILED;
  if (!resize(&m->variables, total + 1) || !resize(&m->list, 2 * total + 1)) return BDDTRACE_MEMORY;
  while (m->count < total) m->variables[m->count++] = Cal_BddManagerCreateNewVarLast(m->cal);
  return BDDTRACE_OK;
}

static bddtrace_bdd constant(Manager m, uint32_t value) { return out(value ? Cal_BddOne(m->cal) : Cal_BddZero(m->cal)); }
static bddtrace_bdd duplicate(Manager m, bddtrace_bdd f) { return out(Cal_BddIdentity(m->cal, in(f))); }
static void release(Manager m, bddtrace_bdd f) { Cal_BddFree(m->cal, in(f)); }

static bddtrace_status variable(Manager m, bddtrace_var var, bddtrace_bdd *result) {
  return give(Cal_BddIdentity(m->cal, m->variables[var]), result);
}

static bddtrace_status root(Manager m, bddtrace_bdd f, bddtrace_root *result) {
  if (Cal_BddIsBddConst(m->cal, in(f))) {
    result->var = Cal_BddIsBddOne(m->cal, in(f)) ? BDDTRACE_TRUE_VAR : BDDTRACE_FALSE_VAR;
    return BDDTRACE_OK;
  }
  reorder_by(m, CAL_REORDER_NONE);
  result->var = Cal_BddGetIfId(m->cal, in(f)) - 1u;
  result->low = out(Cal_BddElse(m->cal, in(f)));
  result->high = out(Cal_BddThen(m->cal, in(f)));
  reorder_by(m, m->automatic);
  return BDDTRACE_OK;
}

static bddtrace_status ite(Manager m, bddtrace_bdd f, bddtrace_bdd g, bddtrace_bdd h, bddtrace_bdd *result) {
  return give(Cal_BddITE(m->cal, in(f), in(g), in(h)), result);
}

static bddtrace_status negate(Manager m, bddtrace_bdd f, bddtrace_bdd *result) { return give(Cal_BddNot(m->cal, in(f)), result); }

static bddtrace_status apply(Manager m, uint32_t op, bddtrace_bdd f, bddtrace_bdd g, bddtrace_bdd *result) {
  static Cal_Bdd (*const operators[16])(Cal_BddManager, Cal_Bdd, Cal_Bdd) = {
      [BDDTRACE_AND] = Cal_BddAnd,   [BDDTRACE_OR] = Cal_BddOr,   [BDDTRACE_XOR] = Cal_BddXor,
      [BDDTRACE_NAND] = Cal_BddNand, [BDDTRACE_NOR] = Cal_BddNor, [BDDTRACE_XNOR] = Cal_BddXnor,
  };
  if (operators[op]) return give(operators[op](m->cal, in(f), in(g)), result);
  /* The other four are one of these with f negated, which exchanges the halves of the table. */
  Cal_Bdd not_f = Cal_BddNot(m->cal, in(f));
  Cal_Bdd outcome = operators[(op >> 2 | op << 2) & 15](m->cal, not_f, in(g));
  Cal_BddFree(m->cal, not_f);
  return give(outcome, result);
}

static bddtrace_status nary(Manager m, uint32_t op, size_t count, const bddtrace_bdd *operands, bddtrace_bdd *result) {
  /* CAL loses references if it reorders within one of these, and exits on more than 1024 operands. */
  if (m->automatic != CAL_REORDER_NONE || count > 1024) return BDDTRACE_UNSUPPORTED;
  Cal_Bdd *list = calloc(count + 1, sizeof *list);
  if (!list) return BDDTRACE_MEMORY;
  for (size_t i = 0; i < count; i++) list[i] = in(operands[i]);
  Cal_Bdd outcome = (op == BDDTRACE_AND ? Cal_BddMultiwayAnd : op == BDDTRACE_OR ? Cal_BddMultiwayOr : Cal_BddMultiwayXor)(m->cal, list);
  free(list);
  return give(outcome, result);
}

/* Makes the association of a set or renaming the current one, and says whether there is one. */
static int recall(Manager m, Cal_Bdd set, uint64_t renaming) {
  for (int i = m->association_count; i--;)
    if (m->associations[i].set == set && m->associations[i].renaming == renaming) {
      Cal_AssociationSetCurrent(m->cal, m->associations[i].number);
      return 1;
    }
  return 0;
}

/* Makes one from the list. */
static void associate(Manager m, Cal_Bdd set, uint64_t renaming) {
  if (m->association_count == MAX_ASSOCIATIONS)
    while (m->association_count) {
      const association *old = &m->associations[--m->association_count];
      Cal_AssociationQuit(m->cal, old->number);
      if (old->set) Cal_BddFree(m->cal, old->set);
    }
  int number = Cal_AssociationInit(m->cal, m->list, !set);
  m->associations[m->association_count++] = (association){set ? Cal_BddIdentity(m->cal, set) : NULL, renaming, number};
  Cal_AssociationSetCurrent(m->cal, number);
}

static void quantify_over(Manager m, bddtrace_bdd vars) {
  if (recall(m, in(vars), 0)) return;
  Cal_BddSupport(m->cal, in(vars), m->list);
  associate(m, in(vars), 0);
  for (Cal_Bdd *var = m->list; *var; var++) Cal_BddFree(m->cal, *var);
}

static bddtrace_status exists(Manager m, bddtrace_bdd vars, bddtrace_bdd f, bddtrace_bdd *result) {
  if (Cal_BddIsBddOne(m->cal, in(vars))) return give(Cal_BddIdentity(m->cal, in(f)), result);
  quantify_over(m, vars);
  return give(Cal_BddExists(m->cal, in(f)), result);
}

static bddtrace_status forall(Manager m, bddtrace_bdd vars, bddtrace_bdd f, bddtrace_bdd *result) {
  if (Cal_BddIsBddOne(m->cal, in(vars))) return give(Cal_BddIdentity(m->cal, in(f)), result);
  quantify_over(m, vars);
  return give(Cal_BddForAll(m->cal, in(f)), result);
}

static bddtrace_status rel_prod(Manager m, bddtrace_bdd vars, bddtrace_bdd f, bddtrace_bdd g, bddtrace_bdd *result) {
  if (Cal_BddIsBddOne(m->cal, in(vars))) return apply(m, BDDTRACE_AND, f, g, result);
  quantify_over(m, vars);
  return give(Cal_BddRelProd(m->cal, in(f), in(g)), result);
}

/* What CAL calls the cofactor is the generalised one. It has none for an empty care set. */
static bddtrace_status constrain(Manager m, bddtrace_bdd f, bddtrace_bdd care, bddtrace_bdd *result) {
  return give(Cal_BddIsBddZero(m->cal, in(care)) ? in(care) : Cal_BddCofactor(m->cal, in(f), in(care)), result);
}

static bddtrace_status simplify(Manager m, bddtrace_bdd f, bddtrace_bdd care, bddtrace_bdd *result) {
  return give(Cal_BddIsBddZero(m->cal, in(care)) ? in(care) : Cal_BddReduce(m->cal, in(f), in(care)), result);
}

static bddtrace_status rename_variables(Manager m, bddtrace_bdd f, uint64_t id, size_t count, const bddtrace_var *from, const bddtrace_var *to, bddtrace_bdd *result) {
  if (!count) return give(Cal_BddIdentity(m->cal, in(f)), result);
  if (!recall(m, NULL, id)) {
    for (size_t i = 0; i < count; i++) {
      m->list[2 * i] = m->variables[from[i]];
      m->list[2 * i + 1] = m->variables[to[i]];
    }
    m->list[2 * count] = NULL;
    associate(m, NULL, id);
  }
  return give(Cal_BddVarSubstitute(m->cal, in(f)), result);
}

static bddtrace_status compose(Manager m, bddtrace_bdd f, size_t count, const bddtrace_var *vars, const bddtrace_bdd *images, bddtrace_bdd *result) {
  if (!count) return give(Cal_BddIdentity(m->cal, in(f)), result);
  if (count == 1) return give(Cal_BddCompose(m->cal, in(f), m->variables[*vars], in(*images)), result);
  for (size_t i = 0; i < count; i++) {
    m->list[2 * i] = m->variables[vars[i]];
    m->list[2 * i + 1] = in(images[i]);
  }
  m->list[2 * count] = NULL;
  Cal_TempAssociationInit(m->cal, m->list, 1);
  Cal_AssociationSetCurrent(m->cal, -1);
  Cal_Bdd outcome = Cal_BddSubstitute(m->cal, in(f));
  Cal_TempAssociationQuit(m->cal);
  return give(outcome, result);
}

static bddtrace_status support(Manager m, bddtrace_bdd f, bddtrace_bdd *result) {
  if (Cal_BddIsBddConst(m->cal, in(f))) return give(Cal_BddOne(m->cal), result);
  Cal_BddSupport(m->cal, in(f), m->list);
  Cal_Bdd cube = Cal_BddMultiwayAnd(m->cal, m->list);
  for (Cal_Bdd *var = m->list; *var; var++) Cal_BddFree(m->cal, *var);
  return give(cube, result);
}

static bddtrace_status one_sat(Manager m, bddtrace_bdd f, bddtrace_bdd *result) {
  return give(Cal_BddIsBddZero(m->cal, in(f)) ? in(f) : Cal_BddSatisfy(m->cal, in(f)), result);
}

/* CAL answers with a counterexample. */
static bddtrace_status implies(Manager m, bddtrace_bdd f, bddtrace_bdd g, uint32_t *result) {
  Cal_Bdd witness = Cal_BddImplies(m->cal, in(f), in(g));
  if (!witness) return BDDTRACE_MEMORY;
  *result = Cal_BddIsBddZero(m->cal, witness) != 0;
  Cal_BddFree(m->cal, witness);
  return BDDTRACE_OK;
}

static bddtrace_status node_count(Manager m, bddtrace_bdd f, uint32_t complement_edges, uint64_t *result) {
  *result = (uint64_t)Cal_BddSize(m->cal, in(f), (int)complement_edges);
  return BDDTRACE_OK;
}

static uint32_t level(Manager m, bddtrace_var var) {
  reorder_by(m, CAL_REORDER_NONE);
  uint32_t index = Cal_BddGetIfIndex(m->cal, m->variables[var]);
  reorder_by(m, m->automatic);
  return index;
}

static int technique(const char *method) {
  return !strcmp(method, "sift") ? CAL_REORDER_SIFT : CAL_REORDER_NONE;
}

static bddtrace_status reorder(Manager m, const char *method) {
  if (technique(method) == CAL_REORDER_NONE) return BDDTRACE_UNSUPPORTED;
  reorder_by(m, technique(method));
  if (m->count > 1) Cal_BddReorder(m->cal);
  reorder_by(m, m->automatic);
  return BDDTRACE_OK;
}

static bddtrace_status auto_reorder(Manager m, const char *method) {
  if (method && technique(method) == CAL_REORDER_NONE) return BDDTRACE_UNSUPPORTED;
  m->automatic = method ? technique(method) : CAL_REORDER_NONE;
  reorder_by(m, m->automatic);
  return BDDTRACE_OK;
}

/* CAL only prints its counters. Its cache serves few operations, so that is left out. */
static void counters(Manager m, bddtrace_report report, void *to) {
  static const char *const lines[][2] = {
      {"gc_runs", "number of garbage collections: "},
      {"nodes_freed", "Number of nodes garbage collected: "},
      {"reorderings", "number of dynamic reorderings: "},
  };
  char *text = NULL, number[24];
  size_t length;
  FILE *stream = open_memstream(&text, &length);
  if (!stream) return;
  Cal_BddStats(m->cal, stream);
  if (fclose(stream) == 0)
    for (size_t i = 0; i < sizeof lines / sizeof *lines; i++) {
      const char *line = strstr(text, lines[i][1]);
      if (line && sscanf(line + strlen(lines[i][1]), "%23[0-9]", number) == 1) report(to, lines[i][0], number);
    }
  free(text);
}

static void settings(Manager m, bddtrace_report report, void *to) {
  char number[24];
  snprintf(number, sizeof number, "%ld", m->node_limit);
  report(to, "nodes", number);
}

const bddtrace_plugin *bddtrace_plugin_entry(void) {
  static const bddtrace_plugin plugin = {
      .version = BDDTRACE_PLUGIN_VERSION,
      .size = sizeof(bddtrace_plugin),
      .name = "CAL 3",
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
      .negate = negate,
      .apply = apply,
      .nary = nary,
      .exists = exists,
      .forall = forall,
      .rel_prod = rel_prod,
      .cofactor = constrain,
      .simplify = simplify,
      .constrain = constrain,
      .rename = rename_variables,
      .compose = compose,
      .support = support,
      .one_sat = one_sat,
      .implies = implies,
      .node_count = node_count,
      .level = level,
      .reorder = reorder,
      .auto_reorder = auto_reorder,
      .counters = counters,
      .settings = settings,
  };
  return &plugin;
}
