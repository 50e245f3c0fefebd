/* The way to the `bddtrace record` process, what that process asks for, and the one lock.
 * The shim's names begin with bddt_, as they land in other people's programs. */
#ifndef BDDT_STREAM_H
#define BDDT_STREAM_H

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#pragma GCC visibility push(hidden)

typedef enum { STREAM_UNKNOWN, STREAM_ON, STREAM_OFF } stream_state_t;
typedef enum { CHECKS_NONE, CHECKS_SAMPLED, CHECKS_ALL } checks_t;

enum { BUFFER_WORDS = 1 << 16 };

/* The mapped file that messages gather in. */
typedef struct {
    /* The words that belong to whole messages. */
    volatile uint32_t valid;
    volatile uint32_t state;
    /* The number of the chunk that these words will become. */
    volatile uint32_t chunk;
    uint32_t words[BUFFER_WORDS];
} buffer_t;

typedef struct {
    _Atomic stream_state_t state;
    checks_t checks;
    /* Whether the client's requests to reorder are recorded, and not the orders that they lead to. */
    bool wants_requests;
    bool is_locked;
    pthread_mutex_t mutex;
    buffer_t *buffer;
    /* The words written, and how many more fit: none before the first message. */
    uint32_t used, room;
} stream_t;

extern stream_t bddt_stream;

bool bddt_start(void);
/* Ends the recording for lack of memory or disk. What was sent stays a sound trace. */
void bddt_give_up(void);
/* Leaves an empty file of this name for `bddtrace record` to find. */
void bddt_leave_word(const char *name);
void bddt_put_across_chunks(const uint32_t *words, size_t count);

#pragma GCC visibility pop

/* glibc's promise that there is one thread. */
extern char __libc_single_threaded __attribute__((weak));

/* Whether this process is being recorded. */
static inline bool bddt_is_on(void)
{
    stream_state_t state = atomic_load_explicit(&bddt_stream.state, memory_order_acquire);
    return state == STREAM_ON || (state == STREAM_UNKNOWN && bddt_start());
}

static inline void bddt_lock(void)
{
    if (!&__libc_single_threaded || !__libc_single_threaded) {
        pthread_mutex_lock(&bddt_stream.mutex);
        bddt_stream.is_locked = true;
    }
}

static inline void bddt_unlock(void)
{
    if (bddt_stream.is_locked) {
        bddt_stream.is_locked = false;
        pthread_mutex_unlock(&bddt_stream.mutex);
    }
}

/* A place for this many words, or NULL if they have to go across chunks. */
static inline uint32_t *bddt_reserve(size_t count)
{
    if (count > bddt_stream.room)
        return NULL;
    uint32_t *place = bddt_stream.buffer->words + bddt_stream.used;
    bddt_stream.used += (uint32_t)count;
    bddt_stream.room -= (uint32_t)count;
    return place;
}

/* Ends a message. */
static inline void bddt_commit(void)
{
    atomic_thread_fence(memory_order_release);
    if (bddt_stream.buffer)
        bddt_stream.buffer->valid = bddt_stream.used;
}

#endif
