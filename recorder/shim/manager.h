/* A manager that is being recorded, its slots, and its messages; see src/program/message.rs.
 * Here and in every module up to calls.h, the caller holds the lock. */
#ifndef BDDT_MANAGER_H
#define BDDT_MANAGER_H

#include "bddtrace.h"
#include "clock.h"
#include "vector.h"

typedef bddtrace_edge edge_t;
typedef bddtrace_manager manager_t;
typedef uint32_t slot_t;
#define NO_SLOT UINT32_MAX

/* The kinds of message besides those of bddtrace_operation. */
enum {
    MSG_CONJUNCTION = 28,
    MSG_CONSTANT = 32,
    MSG_VARIABLE,
    MSG_RELEASE,
    MSG_OPEN,
    MSG_CLOSE,
    MSG_ADD_VARIABLES,
    /* An order that a recorded request accounts for, and any other. */
    MSG_ORDER_FOUND,
    MSG_ORDER_IMPOSED,
    MSG_REORDER,
    MSG_AUTO_REORDER,
    MSG_GROUPS,
    MSG_PHASE,
    MSG_OUTPUT,
    MSG_REBUILT,
    MSG_FUNCTION,
    MSG_UNRECORDED,
    MSG_RECORDED,
    MSG_STOP,
    MSG_REFUSE,
    MSG_MANAGER
};

/* Flags beside the kind. The lengths of the two lists follow them, or with FLAG_LONG follow the word. */
enum { FLAG_TRUE = 1 << 8, FLAG_CHECKS = 1 << 9, FLAG_COMPLEMENT = 1 << 10, FLAG_LONG = 1 << 11 };
enum { SLOTS_SHIFT = 12, WORDS_SHIFT = 22, SHORT_LENGTH = 1 << 10 };

/* What the stand-ins know of a package, beyond bddtrace_package. Any of it may be NULL. */
typedef struct {
    /* The package's own count of a node's references. */
    uint32_t (*references)(void *context, edge_t node);
    /* Whether a node is gone, or is about to go. */
    bool (*is_dead)(void *context, edge_t node);
    /* Whether a variable's own node is what it should be. */
    bool (*is_sound)(void *context, uint32_t var);
    /* Appends each group: whether it is fixed, its size, and its variables. */
    bool (*groups)(void *context, words_t *groups);
} insight_t;

struct bddtrace_manager {
    manager_t *next;
    bddtrace_package package;
    void *context;
    /* NULL for a package of the tool's own. Any other never frees a constant or a literal. */
    const insight_t *insight;
    /* What a node's address is unique in: the manager, or NULL for the whole process. */
    const void *space;
    uint32_t number;
    bool is_announced, is_stopped, order_is_doubtful, order_is_found, groups_are_doubtful;
    uint64_t collections, calls;
    words_t levels;

    slot_t slots_used;
    words_t free_slots, dying_slots;
    /* The slots of false and true, and then of each variable's negative and positive literal. */
    words_t literals;
    /* The unreferenced handles. */
    VECTOR(struct handle *) loose;
    /* The last result, and the references to it that we had not seen when it was made. */
    struct handle *fresh;
    uint32_t unseen_references;

    /* The nodes that checks have walked or been let off, the results so far, and the result that is
     * checked whatever it costs. */
    uint64_t nodes_checked, results, next_check;

    /* Time in recorded calls that is yet to be sent, and the functions that messages have numbered. */
    uint64_t recorded_ns;
    VECTOR(const char *) functions;

    /* The call in progress. */
    uint32_t operation;
    words_t operands, vars;
    /* The search for an order within it, and the time that it has spent apart from its own work. */
    bool is_reordering;
    const char *searcher;
    stopwatch_t search;
    uint64_t aside_ns;
};

#pragma GCC visibility push(hidden)

/* The manager that the stream's last message was about. */
extern const manager_t *bddt_speaker;

void bddt_send_slowly(manager_t *m, uint32_t kind, const slot_t *slots, size_t slot_count, const uint32_t *words,
                      size_t word_count);
void bddt_send_text(manager_t *m, uint32_t kind, const slot_t *slots, size_t slot_count, const char *text);
/* From now on every call is unrecorded. `kind` is MSG_STOP, or MSG_REFUSE for a package that we cannot read. */
void bddt_stop(manager_t *m, uint32_t kind, const char *reason);
void bddt_send_recorded_time(manager_t *m);
/* The name must stay as it is for the life of the manager. */
void bddt_count_unrecorded(manager_t *m, const char *function, uint64_t ns);

#pragma GCC visibility pop

static inline void bddt_send(manager_t *m, uint32_t kind, const slot_t *slots, size_t slot_count,
                             const uint32_t *words, size_t word_count)
{
    bool is_short = m == bddt_speaker && (slot_count | word_count) < SHORT_LENGTH;
    uint32_t *place = is_short ? bddt_reserve(1 + slot_count + word_count) : NULL;
    if (!place) {
        bddt_send_slowly(m, kind, slots, slot_count, words, word_count);
        return;
    }
    *place++ = kind | (uint32_t)slot_count << SLOTS_SHIFT | (uint32_t)word_count << WORDS_SHIFT;
    for (size_t i = 0; i < slot_count; i++)
        *place++ = slots[i];
    for (size_t i = 0; i < word_count; i++)
        *place++ = words[i];
    bddt_commit();
}

/* What is held back is lost in a crash, so it stays a small part of the whole. */
static inline void bddt_count_recorded(manager_t *m, uint64_t ns)
{
    m->recorded_ns += ns;
    if (m->recorded_ns > m->calls / 16)
        bddt_send_recorded_time(m);
}

static inline slot_t bddt_take_slot(manager_t *m)
{
    return m->free_slots.count ? m->free_slots.items[--m->free_slots.count] : m->slots_used++;
}

static inline void bddt_release_dying(manager_t *m)
{
    if (m->dying_slots.count == 0)
        return;
    bddt_send(m, MSG_RELEASE, m->dying_slots.items, m->dying_slots.count, NULL, 0);
    for (size_t i = 0; i < m->dying_slots.count; i++)
        PUSH(m->free_slots, m->dying_slots.items[i]);
    m->dying_slots.count = 0;
}

static inline edge_t bddt_node_of(const manager_t *m, edge_t edge) { return edge & ~m->package.complement_bit; }

static inline bool bddt_is_complemented(const manager_t *m, edge_t edge)
{
    return (edge & m->package.complement_bit) != 0;
}

#endif
