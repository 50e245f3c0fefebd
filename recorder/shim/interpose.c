#define _GNU_SOURCE
#include "interpose.h"

#include <errno.h>
#include <sys/mman.h>
#include <unistd.h>

#include "calls.h"
#include "handles.h"
#include "order.h"
#ifdef BDDT_PRELOAD
#include "imports.h"
#endif

_Thread_local call_t bddt_call;

void bddt_begin_call(call_t *call, uint32_t operation, const edge_t *operands, size_t count)
{
    call->is_begun = bddt_begin(call->manager, operation, operands, count);
}

static void take(call_t *call, uint32_t operation)
{
    edge_t operands[LENGTH(call->a)];
    size_t count = 0;
    for (const char *digit = call->entry->operands; *digit; digit++)
        operands[count++] = call->a[*digit - '0'] & call->entry->family->edge_mask;
    bddt_begin_call(call, operation, operands, count);
}

void bddt_take_operands(call_t *call) { take(call, call->entry->parameter); }

void bddt_take_parts(call_t *call) { take(call, COMPOSITE); }

/* An order found during the call is the order of its result, so it goes first. */
bool bddt_can_send(call_t *call) { return call->is_begun && !call->has_failed && bddt_catch_up(call->manager); }

bool bddt_is_mapped(const void *address, size_t size)
{
    int saved_errno = errno;
    uintptr_t page = (uintptr_t)address & -(uintptr_t)sysconf(_SC_PAGESIZE);
    bool is_mapped = address && msync((void *)page, (uintptr_t)address + size - page, MS_ASYNC) == 0;
    errno = saved_errno;
    return is_mapped;
}

/* `result` is NULL if the call never returned. */
static inline void leave(call_t *call, const word_t *result)
{
    const entry_t *entry = call->entry;
    uint64_t ns = entry->treatment == UNTIMED || !call->manager ? 0 : bddt_elapsed_ns(&call->watch);
    bddt_lock();
    manager_t *m = call->manager;
    /* A reordering that fails does not say that it has ended. */
    if (m && m->is_reordering)
        bddt_after_reordering(m);
    bool is_recorded = result && entry->after && (m || entry->treatment == UNTIMED) && entry->after(call, *result);
    if (ns > 0 && m) {
        ns = ns > m->aside_ns ? ns - m->aside_ns : 0;
        if (is_recorded && !m->is_stopped)
            bddt_count_recorded(m, ns);
        else
            bddt_count_unrecorded(m, entry->name, ns);
    }
    bddt_unlock();
    call->frame = 0;
}

/* A call was left by an exception, a longjmp or an exit. Since calls may have passed unseen, all the
 * time until now is unrecorded. */
static void abandon(call_t *call)
{
    bddt_lock();
    const manager_t *m = bddt_managers;
    while (m && m != call->manager)
        m = m->next;
    bddt_unlock();
    if (!m)
        call->manager = NULL;
    leave(call, NULL);
}

static inline void abandon_if_open(call_t *const *call)
{
    if (__builtin_expect((*call)->frame != 0, 0))
        abandon(*call);
}

/* A signal handler may exit while the lock is held. */
__attribute__((destructor)) static void exiting(void)
{
    if (bddt_call.watch.started && !bddt_stream.is_locked)
        abandon_if_open(&(call_t *){&bddt_call});
}

static inline void enter(call_t *call, const entry_t *entry, library_t *library, uintptr_t frame)
{
    call->frame = frame;
    call->library = library;
    call->entry = entry;
    call->is_begun = call->has_failed = false;
    call->watch.started = 0;
    bddt_lock();
    manager_t *m = call->manager = entry->family->manager_of(call);
    if (m) {
        m->aside_ns = 0;
        bddt_notice_reference(m);
        if (entry->before)
            entry->before(call);
    }
    bddt_unlock();
    if (entry->treatment != UNTIMED)
        bddt_start_watch(&call->watch);
}

#ifdef BDDT_PRELOAD
#define REMEMBER(entry, binding) (bddt_call.library->functions[(entry)->number] = (binding)->function)
#else
#define REMEMBER(entry, binding) (void)0
#endif

#define DEFINE_ENTER(name, type, SHAPE, word_of_result) \
    type name(SHAPE##_PARAMETERS) \
    { \
        entry_t *entry = bddt_call.next_entry; \
        bool is_nested = IS_NESTED(); \
        const binding_t *binding = bddt_binding(entry, bddt_caller(is_nested, bddt_call.next_caller)); \
        type (*real)(SHAPE##_PARAMETERS) = binding->function; \
        if (is_nested) \
            REMEMBER(entry, binding); \
        if (is_nested || !binding->is_watched || !bddt_is_on()) \
            return real(SHAPE##_ARGUMENTS); \
        __attribute__((cleanup(abandon_if_open))) call_t *const call = &bddt_call; \
        abandon_if_open(&call); \
        call->a[0] = a, call->a[1] = b, call->a[2] = c, call->a[3] = d, call->a[4] = e, call->a[5] = f; \
        enter(call, entry, binding->library, (uintptr_t)__builtin_dwarf_cfa()); \
        type result = real(SHAPE##_ARGUMENTS); \
        leave(call, &(word_t){word_of_result}); \
        return result; \
    }

DEFINE_ENTER(bddt_enter_narrow, word_t, NARROW, result)
DEFINE_ENTER(bddt_enter_wide, two_words_t, WIDE, result.first)
DEFINE_ENTER(bddt_enter_real, double, WIDE, 1)
DEFINE_ENTER(bddt_enter_long_real, long double, WIDE, 1)
DEFINE_ENTER(bddt_enter_unknown, word_or_real_t, WIDE, 1)

#ifndef BDDT_PRELOAD

library_t bddt_linked_library;

extern void bddtrace_preload_off(void) __attribute__((weak));

__attribute__((constructor(101))) static void take_over(void)
{
    if (bddtrace_preload_off)
        bddtrace_preload_off();
}

#else

/* Whether the library's layers call its kernel by name, where we see it. */
static bool shows_its_calls(const library_t *library, const family_t *family)
{
    imports_t imports = bddt_imports(family->kernel);
    bool shows = false;
    for (size_t i = 0; i < imports.count; i++)
        shows |= imports.items[i].path == library->path && strcmp(imports.items[i].name, family->kernel) == 0;
    free(imports.items);
    return shows;
}

const binding_t *bddt_bind_entry(entry_t *entry, const void *caller)
{
    static _Thread_local binding_t unkept;
    int saved_errno = errno;
    target_t target = bddt_find_target(entry->name, caller);
    bool is_package = bddt_is_on() && bddt_symbol(target.library, entry->family->marker);
    bool is_watched = is_package && !(entry->treatment == LAYERED && shows_its_calls(target.library, entry->family));
    binding_t *kept = malloc(sizeof *kept), *binding = kept ? kept : &unkept;
    *binding = (binding_t){target.function, target.library, is_watched, NULL, target.start, target.end};
    while (kept && !atomic_compare_exchange_weak(&entry->binding, &kept->next, kept)) {
    }
    if (is_package)
        entry->family->on_binding(target.library, entry->family);
    errno = saved_errno;
    return binding;
}

/* A program that carries a shim of its own calls this, so that it is not recorded twice. */
__attribute__((visibility("default"))) void bddtrace_preload_off(void)
{
    bddt_start();
    bddt_stream.state = STREAM_OFF;
}

/* For the message about a run that records nothing. */
__attribute__((constructor)) static void loaded(void)
{
    if (bddt_is_on())
        bddt_leave_word("loaded");
}

#endif
