/* Recording the calls of a tool that has a BDD package of its own.
 *
 * Link with the flags that `bddtrace record --link-flags api` prints, and run the tool under
 * `bddtrace record`. In any other run bddtrace_open gives NULL, and every function here does
 * nothing when its manager is NULL. One thread at a time may use a manager.
 */
#ifndef BDDTRACE_H
#define BDDTRACE_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The tool's own handle of a function: a pointer or an index. */
typedef uintptr_t bddtrace_edge;

typedef struct bddtrace_manager bddtrace_manager;

typedef enum { BDDTRACE_FALSE, BDDTRACE_TRUE, BDDTRACE_BRANCH, BDDTRACE_NOT_A_BDD } bddtrace_node_kind;

typedef struct {
    uint32_t var;
    bddtrace_edge low, high;
} bddtrace_branch;

/* How to read the tool's diagrams, which are reduced and ordered. The callbacks get the context
 * given to bddtrace_open, and must not call the functions of this header. */
typedef struct {
    const char *name;
    /* The bit that negates an edge, or 0 without complement edges. With them there is one terminal. */
    bddtrace_edge complement_bit;
    /* The number of variables. It may grow at any time. */
    uint32_t (*variables)(void *context);
    /* A variable's position in the order, 0 at the top. NULL if that is always its number. */
    uint32_t (*level)(void *context, uint32_t var);
    /* What an edge without the complement bit points to. */
    bddtrace_node_kind (*node)(void *context, bddtrace_edge edge, bddtrace_branch *branch);
    /* A count that changes whenever nodes have been freed or the order has changed. NULL if
     * neither ever happens. */
    uint64_t (*collections)(void *context);
} bddtrace_package;

/* The operations, each with its operands and, after a semicolon, its variables. */
typedef enum {
    BDDTRACE_AND, /* f, g, as for all up to BDDTRACE_LESS */
    BDDTRACE_OR,
    BDDTRACE_XOR,
    BDDTRACE_NAND,
    BDDTRACE_NOR,
    BDDTRACE_XNOR,
    BDDTRACE_IMP,            /* not f or g */
    BDDTRACE_INVIMP,         /* f or not g */
    BDDTRACE_DIFF,           /* f and not g */
    BDDTRACE_LESS,           /* not f and g */
    BDDTRACE_NOT,            /* f */
    BDDTRACE_ITE,            /* f, g, h */
    BDDTRACE_EXISTS,         /* cube of variables, f */
    BDDTRACE_FORALL,         /* cube of variables, f */
    BDDTRACE_REL_PROD,       /* cube of variables, f, g */
    BDDTRACE_COFACTOR,       /* f, cube of literals */
    BDDTRACE_RESTRICT,       /* f, care set */
    BDDTRACE_CONSTRAIN,      /* f, care set */
    BDDTRACE_RENAME,         /* f; old, new, old, new... */
    BDDTRACE_COMPOSE,        /* f, g; the variable that g replaces */
    BDDTRACE_VECTOR_COMPOSE, /* f, g1, g2...; the variables that they replace */
    BDDTRACE_SUPPORT,        /* f */
    BDDTRACE_ONE_SAT,        /* f */
    BDDTRACE_CHILD,          /* f. The result is either child. */
    BDDTRACE_EQUAL,          /* f, g. The result is 0 or 1. */
    BDDTRACE_IMPLIES,        /* f, g. The result is 0 or 1. */
    BDDTRACE_SIZE,           /* f. The result is ignored. */
    BDDTRACE_SAT_COUNT       /* f. The result is ignored. */
} bddtrace_operation;

/* Starts the trace of one manager. The package is copied, but not its name. */
bddtrace_manager *bddtrace_open(const bddtrace_package *package, void *context);
void bddtrace_close(bddtrace_manager *manager);

/* Each call of the package stands between bddtrace_begin and either bddtrace_end or, if it fails,
 * bddtrace_cancel. Calls may nest, and only the outermost is recorded. An operand that no recorded
 * call made is rebuilt from its nodes. */
void bddtrace_begin(bddtrace_manager *manager, bddtrace_operation operation,
                    const bddtrace_edge *operands, size_t operand_count,
                    const uint32_t *vars, size_t var_count);
void bddtrace_end(bddtrace_manager *manager, bddtrace_edge result);
void bddtrace_cancel(bddtrace_manager *manager);
/* Takes the place of bddtrace_begin for a call that is none of the operations. It is counted and timed
 * under this name, which must stay as it is until bddtrace_close. The trace's fidelity knows of no
 * other work than that of the calls. */
void bddtrace_begin_unrecorded(bddtrace_manager *manager, const char *function);

/* The client's reference counting. A function is released when its count is back at 0. A result
 * starts at 0, and is released unless it is referenced or used soon. Within a call these two are
 * ignored. */
void bddtrace_ref(bddtrace_manager *manager, bddtrace_edge f);
void bddtrace_deref(bddtrace_manager *manager, bddtrace_edge f);

/* Marks the start of a phase. */
void bddtrace_phase(bddtrace_manager *manager, const char *label);
/* Names a result of the whole computation. */
void bddtrace_output(bddtrace_manager *manager, const char *name, bddtrace_edge f);

#ifdef __cplusplus
}
#endif

#endif
