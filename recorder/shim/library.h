/* The loaded copies of CUDD and BuDDy, and finding the functions that we stand in for. */
#ifndef BDDT_LIBRARY_H
#define BDDT_LIBRARY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { FAMILY_STAND_INS = 1024, FAMILIES = 2 };

/* A loaded object that has functions of the names that we stand in for. */
typedef struct library {
#ifdef BDDT_PRELOAD
    /* Where its calls of its own functions lead, by the stand-in's number, once that is known. */
    void *_Atomic functions[FAMILIES * FAMILY_STAND_INS];
    struct library *next;
    /* The loader's own string, so its address tells objects apart. */
    const char *path;
    /* An address in its code. */
    const void *inside;
    void *handle;
    /* How many objects had been loaded when their calls into it were last looked at. */
    unsigned long long covered;
#endif
    /* Whatever the stand-ins keep for it. */
    void *state;
} library_t;

#ifdef BDDT_PRELOAD
/* The function that callers in a range of addresses would reach without us. */
typedef struct {
    uintptr_t start, end;
    void *function;
    library_t *library;
} target_t;

#pragma GCC visibility push(hidden)

/* It ends the process, as the loader would, if no library has the function. */
target_t bddt_find_target(const char *name, const void *caller);
/* A symbol that the library itself defines, or NULL. */
void *bddt_symbol(const library_t *library, const char *name);
/* What the object of this path finds under a name, passing over our stand-ins. */
void *bddt_look_through(const char *path, const char *name);

#pragma GCC visibility pop
#endif

#endif
