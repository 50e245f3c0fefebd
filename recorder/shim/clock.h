/* Timing a call. A short one is timed by the processor's cycle counter, which is cheapest to read.
 * A long one is timed by the thread's CPU clock, so that waiting for the processor does not count. */
#ifndef BDDT_CLOCK_H
#define BDDT_CLOCK_H

#include <stdint.h>
#include <time.h>

#pragma GCC visibility push(hidden)

/* Both clocks at one moment. */
typedef struct {
    uint64_t ticks, cpu_ns;
} mark_t;

typedef struct {
    uint64_t started;
    mark_t mark;
} stopwatch_t;

typedef struct {
    /* In units of 2^-16. */
    uint64_t ns_per_tick;
    /* What an empty call measures, and where a long one begins. */
    uint64_t empty_ticks, long_ticks;
} scale_t;

extern scale_t bddt_scale;
extern _Thread_local mark_t bddt_mark __attribute__((tls_model("initial-exec")));

void bddt_renew_mark(void);
uint64_t bddt_long_ns(const stopwatch_t *watch, uint64_t ticks);

#pragma GCC visibility pop

static inline uint64_t bddt_read_clock(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (uint64_t)now.tv_sec * 1000000000u + (uint64_t)now.tv_nsec;
}

static inline uint64_t bddt_ticks(void)
{
#ifdef __x86_64__
    return __builtin_ia32_rdtsc();
#else
    return bddt_read_clock(CLOCK_MONOTONIC);
#endif
}

static inline void bddt_start_watch(stopwatch_t *watch)
{
    watch->mark = bddt_mark;
    watch->started = bddt_ticks();
    if (__builtin_expect(watch->started - watch->mark.ticks >= bddt_scale.long_ticks, 0)) {
        bddt_renew_mark();
        watch->mark = bddt_mark;
        watch->started = bddt_ticks();
    }
}

static inline uint64_t bddt_elapsed_ns(const stopwatch_t *watch)
{
    uint64_t ticks = bddt_ticks() - watch->started;
    if (ticks >= bddt_scale.long_ticks)
        return bddt_long_ns(watch, ticks);
    /* No call is free, and a share needs something to divide by. */
    return ticks > bddt_scale.empty_ticks ? 1 + ((ticks - bddt_scale.empty_ticks) * bddt_scale.ns_per_tick >> 16) : 1;
}

#endif
