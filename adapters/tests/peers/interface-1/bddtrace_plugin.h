/* The bddtrace plug-in interface. docs/plugins.md is the guide.
 *
 * A plug-in is a shared library that exports bddtrace_plugin_entry. bddtrace calls a manager from
 * one thread at a time, and checks every operand first: variables exist, sets and cubes are what
 * they should be, and lists have no repeats.
 *
 * SPDX-License-Identifier: MIT OR Apache-2.0 */
#ifndef BDDTRACE_PLUGIN_H
#define BDDTRACE_PLUGIN_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* It changes only if old plug-ins would break. New optional members go at the end of the table. */
#define BDDTRACE_PLUGIN_VERSION 1

/* Yours to define. */
typedef struct bddtrace_manager bddtrace_manager;

/* A function: any number or pointer. Each one that you return is a reference that bddtrace owns
 * until it calls release, across collection and reordering. Operands are only borrowed. */
typedef uint64_t bddtrace_bdd;

/* A variable, numbered from 0 in the order of creation, whatever its level. */
typedef uint32_t bddtrace_var;

/* After a failure, results are not read, and earlier references must still be good. */
typedef int32_t bddtrace_status;
enum {
  BDDTRACE_OK = 0,
  BDDTRACE_MEMORY = 1,
  BDDTRACE_NODE_LIMIT = 2,
  BDDTRACE_UNSUPPORTED = 3, /* from an optional member: as if it were null, for this call */
  BDDTRACE_FAILED = 4       /* anything else; see last_error */
};

/* A binary operator is its truth table: bit 2f + g is its value. */
enum {
  BDDTRACE_NOR = 1, BDDTRACE_LESS = 2, BDDTRACE_DIFF = 4, BDDTRACE_XOR = 6, BDDTRACE_NAND = 7,
  BDDTRACE_AND = 8, BDDTRACE_XNOR = 9, BDDTRACE_IMP = 11, BDDTRACE_INVIMP = 13, BDDTRACE_OR = 14
};

/* The var of a constant's root. */
#define BDDTRACE_FALSE_VAR 0xfffffffeu
#define BDDTRACE_TRUE_VAR 0xffffffffu

/* The root of a function. Unless it is constant, low and high are new references to its cofactors,
 * with any complement mark pushed down. */
typedef struct {
  bddtrace_var var;
  bddtrace_bdd low, high;
} bddtrace_root;

typedef struct {
  const char *args; /* the text of the option args=, or ""; valid during open */
  uint64_t memory;  /* the budget in bytes */
  uint32_t threads;
  uint32_t profile; /* 1 if costly counters are wanted */
} bddtrace_config;

/* Takes one named value, and copies both strings. */
typedef void (*bddtrace_report)(void *to, const char *name, const char *value);

typedef struct {
  uint32_t version; /* BDDTRACE_PLUGIN_VERSION */
  uint32_t size;    /* sizeof(bddtrace_plugin) */
  const char *name; /* the package's name and version */

  /* Required. */
  bddtrace_status (*open)(const bddtrace_config *, bddtrace_manager **result);
  void (*close)(bddtrace_manager *);
  /* Adds variables below all others, at any time. */
  bddtrace_status (*add_variables)(bddtrace_manager *, uint32_t count);
  bddtrace_bdd (*constant)(bddtrace_manager *, uint32_t value);
  bddtrace_status (*variable)(bddtrace_manager *, bddtrace_var, bddtrace_bdd *result);
  bddtrace_bdd (*duplicate)(bddtrace_manager *, bddtrace_bdd f);
  void (*release)(bddtrace_manager *, bddtrace_bdd f);
  bddtrace_status (*ite)(bddtrace_manager *, bddtrace_bdd f, bddtrace_bdd g, bddtrace_bdd h, bddtrace_bdd *result);
  bddtrace_status (*root)(bddtrace_manager *, bddtrace_bdd f, bddtrace_root *result);

  /* Optional from here on. */

  /* Why the last call gave BDDTRACE_FAILED. The manager is null if that call was open. */
  const char *(*last_error)(bddtrace_manager *);
  /* Equal exactly for equal functions. Without it, the references themselves must be. */
  uint64_t (*key)(bddtrace_manager *, bddtrace_bdd f);

  /* bddtrace builds these from the required members if they are missing. */
  bddtrace_status (*negate)(bddtrace_manager *, bddtrace_bdd f, bddtrace_bdd *result);
  bddtrace_status (*apply)(bddtrace_manager *, uint32_t op, bddtrace_bdd f, bddtrace_bdd g, bddtrace_bdd *result);
  /* op is AND, OR or XOR, and there are three operands or more. */
  bddtrace_status (*nary)(bddtrace_manager *, uint32_t op, size_t count, const bddtrace_bdd *operands, bddtrace_bdd *result);
  /* vars is a conjunction of variables, and true if there are none. */
  bddtrace_status (*exists)(bddtrace_manager *, bddtrace_bdd vars, bddtrace_bdd f, bddtrace_bdd *result);
  bddtrace_status (*forall)(bddtrace_manager *, bddtrace_bdd vars, bddtrace_bdd f, bddtrace_bdd *result);
  bddtrace_status (*rel_prod)(bddtrace_manager *, bddtrace_bdd vars, bddtrace_bdd f, bddtrace_bdd g, bddtrace_bdd *result);
  bddtrace_status (*cofactor)(bddtrace_manager *, bddtrace_bdd f, bddtrace_bdd cube, bddtrace_bdd *result);
  /* Coudert and Madre's restrict. */
  bddtrace_status (*simplify)(bddtrace_manager *, bddtrace_bdd f, bddtrace_bdd care, bddtrace_bdd *result);
  bddtrace_status (*constrain)(bddtrace_manager *, bddtrace_bdd f, bddtrace_bdd care, bddtrace_bdd *result);
  /* Replaces all at once; targets may repeat, or occur in f. The same id means the same pairs. */
  bddtrace_status (*rename)(bddtrace_manager *, bddtrace_bdd f, uint64_t id, size_t count, const bddtrace_var *from, const bddtrace_var *to, bddtrace_bdd *result);
  /* Replaces all at once. count is 1 for a plain composition. */
  bddtrace_status (*compose)(bddtrace_manager *, bddtrace_bdd f, size_t count, const bddtrace_var *vars, const bddtrace_bdd *images, bddtrace_bdd *result);
  /* A conjunction of variables: true for a constant. */
  bddtrace_status (*support)(bddtrace_manager *, bddtrace_bdd f, bddtrace_bdd *result);
  /* Some cube that implies f, or false if f is. */
  bddtrace_status (*one_sat)(bddtrace_manager *, bddtrace_bdd f, bddtrace_bdd *result);
  bddtrace_status (*implies)(bddtrace_manager *, bddtrace_bdd f, bddtrace_bdd g, uint32_t *result);
  /* Terminals count. A variable has 2 nodes with complement edges and 3 without; a constant has 1. */
  bddtrace_status (*node_count)(bddtrace_manager *, bddtrace_bdd f, uint32_t complement_edges, uint64_t *result);
  /* Over all variables, into zeroed digits of base 2^32, the least significant first. */
  bddtrace_status (*sat_count)(bddtrace_manager *, bddtrace_bdd f, size_t count, uint32_t *digits);

  /* The variable order. Without level, it is that of creation, and the other four are not used.
   * A method is a name such as "sift". */
  uint32_t (*level)(bddtrace_manager *, bddtrace_var);
  bddtrace_status (*group)(bddtrace_manager *, size_t count, const bddtrace_var *vars);
  bddtrace_status (*set_order)(bddtrace_manager *, size_t count, const bddtrace_var *top_first);
  bddtrace_status (*reorder)(bddtrace_manager *, const char *method);
  /* A null method turns it off. It starts off, and is off while a missing operation is built. */
  bddtrace_status (*auto_reorder)(bddtrace_manager *, const char *method);

  /* Report the counters that you have, in decimal, by their names in `bddtrace backends --metrics`. */
  void (*counters)(bddtrace_manager *, bddtrace_report report, void *to);
  /* Report the settings in use, to be kept with the results. */
  void (*settings)(bddtrace_manager *, bddtrace_report report, void *to);
} bddtrace_plugin;

/* Returns a table that lasts as long as the library. */
__attribute__((visibility("default"))) const bddtrace_plugin *bddtrace_plugin_entry(void);

#ifdef __cplusplus
}
#endif

#endif
