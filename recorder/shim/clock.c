#include "clock.h"

#include <pthread.h>

enum { CALIBRATION_NS = 50000, LONG_NS = 200000, TRIES = 16 };

scale_t bddt_scale;
_Thread_local mark_t bddt_mark;

/* The ticks and the time, from the try that was disturbed least. */
static void read_together(uint64_t *ticks, uint64_t *ns)
{
    uint64_t least = UINT64_MAX;
    for (int i = 0; i < TRIES; i++) {
        uint64_t before = bddt_ticks(), now = bddt_read_clock(CLOCK_MONOTONIC), span = bddt_ticks() - before;
        if (span <= least)
            least = span, *ticks = before, *ns = now;
    }
}

/* The counter may advance in steps, so this is a mean: that of the batch that was disturbed least. */
static uint64_t empty_ticks(void)
{
    uint64_t least = UINT64_MAX;
    for (int batch = 0; batch < TRIES; batch++) {
        uint64_t sum = 0;
        for (int i = 0; i < TRIES; i++) {
            uint64_t before = bddt_ticks();
            sum += bddt_ticks() - before;
        }
        least = sum < least ? sum : least;
    }
    return least / TRIES;
}

static void calibrate(void)
{
    uint64_t first_ticks = 0, first_ns = 0, ticks = 0, ns = 0;
    read_together(&first_ticks, &first_ns);
    do
        read_together(&ticks, &ns);
    while (ns - first_ns < CALIBRATION_NS || ticks == first_ticks);
    bddt_scale.ns_per_tick = ((ns - first_ns) << 16) / (ticks - first_ticks) | 1;
    bddt_scale.empty_ticks = empty_ticks();
    bddt_scale.long_ticks = ((uint64_t)LONG_NS << 16) / bddt_scale.ns_per_tick;
}

void bddt_renew_mark(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, calibrate);
    bddt_mark.cpu_ns = bddt_read_clock(CLOCK_THREAD_CPUTIME_ID);
    bddt_mark.ticks = bddt_ticks();
}

static uint64_t ns_of(uint64_t ticks) { return (uint64_t)((unsigned __int128)ticks * bddt_scale.ns_per_tick >> 16); }

uint64_t bddt_long_ns(const stopwatch_t *watch, uint64_t ticks)
{
    bddt_renew_mark();
    uint64_t began = watch->mark.cpu_ns + ns_of(watch->started - watch->mark.ticks), wall = ns_of(ticks);
    uint64_t cpu = bddt_mark.cpu_ns > began ? bddt_mark.cpu_ns - began : 1;
    return cpu < wall ? cpu : wall;
}
