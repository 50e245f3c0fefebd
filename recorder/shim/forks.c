#define _GNU_SOURCE
#include "forks.h"

#include <dlfcn.h>

#include "imports.h"

#ifdef __x86_64__

#define TIMES_4(f, n) f(n##0) f(n##1) f(n##2) f(n##3)
#define TIMES_16(f, n) TIMES_4(f, n##0) TIMES_4(f, n##1) TIMES_4(f, n##2) TIMES_4(f, n##3)
#define TIMES_64(f, n) TIMES_16(f, n##0) TIMES_16(f, n##1) TIMES_16(f, n##2) TIMES_16(f, n##3)
#define TIMES_256(f) TIMES_64(f, 0) TIMES_64(f, 1) TIMES_64(f, 2) TIMES_64(f, 3)

typedef struct {
    entry_t entry;
    binding_t binding;
} spare_t;

#define DEFINE_SPARE(n) \
    static spare_t spare_##n; \
    static word_t stand_in_##n(NARROW_PARAMETERS) \
    { \
        if (IS_NESTED()) \
            JUMP(spare_##n.binding.function); \
        bddt_call.next_entry = &spare_##n.entry; \
        JUMP(bddt_enter_unknown); \
    }
TIMES_256(DEFINE_SPARE)

#define LIST_SPARE(n) {&spare_##n, stand_in_##n},
static const struct {
    spare_t *spare;
    void *stand_in;
} spares[] = {TIMES_256(LIST_SPARE)};
static size_t spares_used;

static void *stand_in_for(void *function, const char *name, library_t *library, const family_t *family)
{
    for (size_t i = 0; i < spares_used; i++)
        if (spares[i].spare->binding.function == function)
            return spares[i].stand_in;
    char *kept = spares_used < LENGTH(spares) ? strdup(name) : NULL;
    if (!kept)
        return NULL;
    spare_t *spare = spares[spares_used].spare;
    spare->binding = (binding_t){function, library, true, NULL, 0, UINTPTR_MAX};
    spare->entry = (entry_t){.name = kept, .family = family, .treatment = TIMED, .binding = &spare->binding};
    return spares[spares_used++].stand_in;
}

static int by_text(const void *one, const void *other)
{
    return strcmp(*(const char *const *)one, *(const char *const *)other);
}

static bool is_sorted(const family_t *family)
{
    size_t at = 1;
    while (at < family->name_count && by_text(&family->names[at - 1], &family->names[at]) <= 0)
        at++;
    return at >= family->name_count;
}

static void cover(const import_t *import, library_t *library, const family_t *family)
{
    if (bsearch(&import->name, family->names, family->name_count, sizeof *family->names, by_text))
        return;
    void *function = bddt_symbol(library, import->name), *global = dlsym(RTLD_DEFAULT, import->name);
    bool is_reached = function && function == (global ? global : bddt_look_through(import->path, import->name));
    dlerror();
    /* The library's own uses of an address are as a tag in its cache, and must stay as they are. */
    if (!is_reached || (!import->is_call && import->path == library->path))
        return;
    bddt_lock();
    void *stand_in = stand_in_for(function, import->name, library, family);
    if (!stand_in || !bddt_redirect(import, stand_in))
        bddt_give_up();
    bddt_unlock();
}

void bddt_cover_unknown_functions(library_t *library, const family_t *family)
{
    unsigned long long loaded = bddt_objects_loaded();
    bddt_lock();
    bool is_stale = library->covered != loaded;
    library->covered = loaded;
    if (is_stale && !is_sorted(family))
        qsort(family->names, family->name_count, sizeof *family->names, by_text);
    bddt_unlock();
    for (size_t i = 0; is_stale && i < LENGTH(family->prefixes) && family->prefixes[i]; i++) {
        imports_t imports = bddt_imports(family->prefixes[i]);
        for (size_t at = 0; at < imports.count; at++)
            cover(&imports.items[at], library, family);
        free(imports.items);
    }
}

#else

void bddt_cover_unknown_functions(library_t *library, const family_t *family) { (void)library, (void)family; }

#endif
