/* The tables through which loaded objects call functions by name. */
#ifndef BDDT_IMPORTS_H
#define BDDT_IMPORTS_H

#include "vector.h"

typedef struct {
    /* The object that calls, which is "" for the program itself. */
    const char *path;
    const char *name;
    void **slot;
    /* Whether the slot only serves calls, so that nobody takes the function's address from it. */
    bool is_call;
    bool is_read_only;
} import_t;

typedef VECTOR(import_t) imports_t;

#pragma GCC visibility push(hidden)

/* How many objects have been loaded so far. */
unsigned long long bddt_objects_loaded(void);
/* The imports whose names begin so. The caller frees the list. */
imports_t bddt_imports(const char *prefix);
bool bddt_redirect(const import_t *import, void *function);

#pragma GCC visibility pop

#endif
