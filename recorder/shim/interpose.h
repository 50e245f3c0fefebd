/* Standing in for a library's functions: by preloading (BDDT_PRELOAD), or by the linker's --wrap.
 *
 * A stand-in takes and passes on whole registers, whatever the function's own parameters are. On the
 * 64-bit calling conventions of Linux that is exact, needs none of the library's headers, and is
 * harmless where another library has a function of the same name.
 */
#ifndef BDDT_INTERPOSE_H
#define BDDT_INTERPOSE_H

#include "library.h"
#include "manager.h"

typedef uintptr_t word_t;
typedef struct call call_t;

/* What a function may leave in the registers for results. */
typedef struct {
    word_t first, second;
} two_words_t;

/* CUDD or BuDDy. */
typedef struct family {
    /* A function that every version has, and one that its higher layers call. */
    const char *marker, *kernel;
    /* How its functions' names begin, and all of them that its .def file lists. */
    const char *prefixes[2];
    const char **names;
    size_t name_count;
    /* The bits of a register that hold a BDD. */
    word_t edge_mask;
    /* The manager that a call works on, or NULL. The lock is held. */
    manager_t *(*manager_of)(call_t *call);
    /* It is told of each new binding to a copy of the package. */
    void (*on_binding)(library_t *library, const struct family *family);
} family_t;

typedef enum { TIMED, UNTIMED, LAYERED } treatment_t;

/* Where a stand-in leads. */
typedef struct binding {
    void *function;
    library_t *library;
    /* Whether the function is the package's, and its calls concern us. */
    bool is_watched;
#ifdef BDDT_PRELOAD
    struct binding *next;
    uintptr_t start, end;
#endif
} binding_t;

/* A function that we stand in for. */
typedef struct {
    const char *name;
    const family_t *family;
    treatment_t treatment;
    /* The arguments that are its operands, as digits. NULL if its first argument need not be a manager. */
    const char *operands;
    /* These run around an outermost call, with the lock held. `after` gives whether the trace holds the call. */
    void (*before)(call_t *call);
    bool (*after)(call_t *call, word_t result);
    uint32_t parameter;
    uint32_t number;
    binding_t *_Atomic binding;
} entry_t;

/* A thread's outermost call. */
struct call {
    /* Its place on the stack, or 0. Calls from further down are the library's own. */
    uintptr_t frame;
    library_t *library;
    const entry_t *entry;
    word_t a[6];
    manager_t *manager;
    /* Whether its operands have been taken, and whether the library has reported an error since. */
    bool is_begun, has_failed;
    stopwatch_t watch;
    /* A stand-in's word to the function that it jumps to. */
    entry_t *next_entry;
    const void *next_caller;
};

#define NARROW_PARAMETERS word_t a, word_t b, word_t c, word_t d, word_t e, word_t f
#define NARROW_ARGUMENTS a, b, c, d, e, f
#define WIDE_PARAMETERS \
    NARROW_PARAMETERS, word_t g, word_t h, word_t i, word_t j, word_t k, word_t l, word_t m, word_t n, word_t o, \
    word_t p, double x, double y
#define WIDE_ARGUMENTS NARROW_ARGUMENTS, g, h, i, j, k, l, m, n, o, p, x, y

/* A tail call, which leaves the arguments that it does not name, and the result, as they are. So the
 * library's calls of its own functions, which may be billions, cost a comparison and a jump. */
#if __has_attribute(musttail)
#define TAIL __attribute__((musttail))
#else
#define TAIL
#endif
#define JUMP(function) \
    do { \
        word_t (*target)(NARROW_PARAMETERS) = (void *)(function); \
        __asm__("" : "+r"(target)); \
        TAIL return target(NARROW_ARGUMENTS); \
    } while (0)

/* On x86-64 this takes in a result of either kind. */
typedef struct {
    word_t word;
    double real;
} word_or_real_t;

#pragma GCC visibility push(hidden)

extern _Thread_local call_t bddt_call __attribute__((tls_model("initial-exec")));

/* Each makes the call of bddt_call.next_entry. */
word_t bddt_enter_narrow(NARROW_PARAMETERS);
two_words_t bddt_enter_wide(WIDE_PARAMETERS);
double bddt_enter_real(WIDE_PARAMETERS);
long double bddt_enter_long_real(WIDE_PARAMETERS);
word_or_real_t bddt_enter_unknown(WIDE_PARAMETERS);

/* Takes a call's operands, for an operation of calls.h. */
void bddt_begin_call(call_t *call, uint32_t operation, const edge_t *operands, size_t count);
/* A `before` for the entry's own operands and operation, and the same with COMPOSITE. */
void bddt_take_operands(call_t *call);
void bddt_take_parts(call_t *call);
/* Whether a call that has been begun can now be sent. */
bool bddt_can_send(call_t *call);
/* Whether this memory is mapped, for checking a layout that may be unknown. */
bool bddt_is_mapped(const void *address, size_t size);

#ifdef BDDT_PRELOAD
const binding_t *bddt_bind_entry(entry_t *entry, const void *caller);
#else
extern library_t bddt_linked_library;
#endif

#pragma GCC visibility pop

#define IS_NESTED() ((uintptr_t)__builtin_dwarf_cfa() < bddt_call.frame)

#ifdef BDDT_PRELOAD

/* A call within the library may be a tail call, whose return address is ours. */
static inline const void *bddt_caller(bool is_nested, const void *return_address)
{
    return is_nested ? bddt_call.library->inside : return_address;
}

static inline const binding_t *bddt_binding(entry_t *entry, const void *caller)
{
    const binding_t *binding = atomic_load_explicit(&entry->binding, memory_order_acquire);
    while (binding && (uintptr_t)caller - binding->start >= binding->end - binding->start)
        binding = binding->next;
    return binding ? binding : bddt_bind_entry(entry, caller);
}

/* Another function of the library: one without a stand-in, one with, and one that it may lack. */
#define BESIDE(library, name) bddt_symbol(library, #name)
#define REAL_BESIDE BESIDE
#define PERHAPS_BESIDE BESIDE

#else

#define bddt_caller(is_nested, return_address) NULL

static inline const binding_t *bddt_binding(entry_t *entry, const void *caller)
{
    (void)caller;
    return atomic_load_explicit(&entry->binding, memory_order_relaxed);
}

#define BESIDE(library, name) ({ extern char name[]; (void)(library); (void *)name; })
#define REAL_BESIDE(library, name) BESIDE(library, __real_##name)
#define PERHAPS_BESIDE(library, name) ({ extern char name[] __attribute__((weak)); (void)(library); (void *)name; })

#endif

#endif
