/* What the lines of a .def file mean. Such a file accounts for every function of its package:
 *
 * CALL(name, operands, before, after, parameter)   is timed, and recorded if `after` says so.
 * COUNT(...), LONG_COUNT(...)                      the same, for a double or a long double as result.
 * QUIET(name, before, after, parameter)            is not timed: start-up, shutdown, settings, variables.
 * NOTE(name, handler)                              takes one word, and is too small and frequent to time.
 * UNRECORDED(name), UNRECORDED_REAL(name)          is counted and timed.
 * LAYER(name)                                      is recorded as the calls that it makes. Where the
 *                                                  library hides those, it is counted and timed.
 * INERT(name)                                      does no diagram work, and has no stand-in.
 *
 * The file that includes this one defines the handlers, DEFINITIONS as the .def file, FAMILY_FIELDS
 * as what it knows of its family_t, and FIRST_NUMBER. */
#include "forks.h"
#include "interpose.h"

#define CALL(name, ...) LISTED(name)
#define COUNT CALL
#define LONG_COUNT CALL
#define QUIET CALL
#define NOTE CALL
#define UNRECORDED LISTED
#define UNRECORDED_REAL LISTED
#define LAYER LISTED
#define INERT LISTED
#define LISTED(name) #name,
static const char *names[] = {
#include DEFINITIONS
};
static const family_t family = {
    FAMILY_FIELDS,
    .names = names,
    .name_count = LENGTH(names),
#ifdef BDDT_PRELOAD
    .on_binding = bddt_cover_unknown_functions,
#endif
};
#undef CALL
#undef COUNT
#undef LONG_COUNT
#undef QUIET
#undef NOTE
#undef UNRECORDED
#undef UNRECORDED_REAL
#undef LAYER
#undef INERT

#ifdef BDDT_PRELOAD
#define STAND_IN(type, name) __attribute__((visibility("default"))) type name
#define FIRST_BINDING(name)
#define FIRST_BINDING_OF(name) NULL
#define OWN_CALL(name, number) atomic_load_explicit(&bddt_call.library->functions[number], memory_order_relaxed)
#define LAYER(name) DEFINE(enter_wide, name, __COUNTER__, LAYERED, NULL, NULL, NULL, 0)
#else
#define STAND_IN(type, name) type __wrap_##name
#define FIRST_BINDING(name) \
    extern char __real_##name[]; \
    static binding_t binding_##name = {__real_##name, &bddt_linked_library, true};
#define FIRST_BINDING_OF(name) &binding_##name
#define OWN_CALL(name, number) (void *)__real_##name
/* A layer is another object file, so the linker shows us its calls. */
#define LAYER(name)
#endif

#define DEFINE_ENTRY(name, number, ...) \
    _Static_assert(number < FAMILY_STAND_INS, "a family's stand-ins fit its part of the table"); \
    FIRST_BINDING(name) \
    static entry_t entry_##name = {#name, &family, __VA_ARGS__, FIRST_NUMBER + number, FIRST_BINDING_OF(name)};

#define DEFINE(enter, name, number, ...) \
    DEFINE_ENTRY(name, number, __VA_ARGS__) \
    STAND_IN(word_t, name)(NARROW_PARAMETERS) \
    { \
        void *own = IS_NESTED() ? OWN_CALL(name, FIRST_NUMBER + number) : NULL; \
        if (__builtin_expect(own != NULL, 1)) \
            JUMP(own); \
        bddt_call.next_entry = &entry_##name; \
        bddt_call.next_caller = __builtin_return_address(0); \
        JUMP(bddt_##enter); \
    }

#define CALL(name, ...) DEFINE(enter_narrow, name, __COUNTER__, TIMED, __VA_ARGS__)
#define COUNT(name, ...) DEFINE(enter_real, name, __COUNTER__, TIMED, __VA_ARGS__)
#define LONG_COUNT(name, ...) DEFINE(enter_long_real, name, __COUNTER__, TIMED, __VA_ARGS__)
#define QUIET(name, ...) DEFINE(enter_wide, name, __COUNTER__, UNTIMED, NULL, __VA_ARGS__)
#define UNRECORDED(name) DEFINE(enter_wide, name, __COUNTER__, TIMED, NULL, NULL, NULL, 0)
#define UNRECORDED_REAL(name) DEFINE(enter_real, name, __COUNTER__, TIMED, NULL, NULL, NULL, 0)
#define INERT(name)

#define NOTE(name, handler) \
    DEFINE_ENTRY(name, 0, UNTIMED, NULL, NULL, NULL, 0) \
    STAND_IN(word_t, name)(NARROW_PARAMETERS) \
    { \
        bool is_nested = IS_NESTED(); \
        const binding_t *binding = bddt_binding(&entry_##name, bddt_caller(is_nested, __builtin_return_address(0))); \
        if (!is_nested && binding->is_watched && bddt_is_on()) { \
            bddt_lock(); \
            handler(binding->library, a); \
            bddt_unlock(); \
        } \
        JUMP(binding->function); \
    }

#include DEFINITIONS
