#define _GNU_SOURCE
#include "library.h"

#include <dlfcn.h>
#include <link.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

/* A loaded object, sought by an address in it or, without one, by its index. */
typedef struct {
    uintptr_t address;
    size_t index;
    uintptr_t start, end;
    const char *path;
} object_t;

static int match_object(struct dl_phdr_info *info, size_t size, void *sought)
{
    (void)size;
    object_t *object = sought;
    object->path = info->dlpi_name;
    if (!object->address)
        return object->index-- == 0;
    for (int i = 0; i < info->dlpi_phnum; i++) {
        object->start = info->dlpi_addr + info->dlpi_phdr[i].p_vaddr;
        object->end = object->start + info->dlpi_phdr[i].p_memsz;
        if (info->dlpi_phdr[i].p_type == PT_LOAD && object->start <= object->address &&
            object->address < object->end)
            return 1;
    }
    return 0;
}

/* Unlike dladdr, this does not search the object's symbols. */
static const char *path_of(const void *address)
{
    object_t object = {.address = (uintptr_t)address};
    return address && dl_iterate_phdr(match_object, &object) ? object.path : NULL;
}

/* An object that has the symbol stays loaded for good. */
void *bddt_look_through(const char *path, const char *name)
{
    void *handle = *path ? dlopen(path, RTLD_LAZY | RTLD_NOLOAD) : NULL;
    void *symbol = handle ? dlsym(handle, name) : NULL;
    if (symbol && path_of(symbol) == path_of((void *)path_of))
        symbol = NULL;
    if (handle && !symbol)
        dlclose(handle);
    return symbol;
}

void *bddt_symbol(const library_t *library, const char *name)
{
    void *symbol = library->handle ? dlsym(library->handle, name) : NULL;
    /* The client's next dlerror must not report our searches. */
    dlerror();
    return path_of(symbol) == library->path ? symbol : NULL;
}

static void die(const char *format, const char *name)
{
    fprintf(stderr, format, name);
    _exit(127);
}

static library_t *library_of(const void *function)
{
    static library_t *_Atomic libraries;
    const char *path = path_of(function);
    library_t *made = NULL;
    for (library_t *first = libraries;;) {
        for (library_t *library = first; library; library = library->next)
            if (library->path == path) {
                free(made);
                return library;
            }
        if (!made && !(made = calloc(1, sizeof *made)))
            die("bddtrace: no memory to stand in for %s\n", path);
        *made = (library_t){.next = first, .path = path, .inside = function};
        made->handle = path ? dlopen(path, RTLD_LAZY | RTLD_NOLOAD) : NULL;
        if (atomic_compare_exchange_strong(&libraries, &first, made))
            return made;
    }
}

target_t bddt_find_target(const char *name, const void *caller)
{
    target_t target = {.end = UINTPTR_MAX, .function = dlsym(RTLD_NEXT, name)};
    /* RTLD_NEXT does not see a library opened with RTLD_LOCAL, and there may be several copies. */
    object_t object = {.address = (uintptr_t)caller};
    if (!target.function && dl_iterate_phdr(match_object, &object))
        target = (target_t){object.start, object.end, bddt_look_through(object.path, name), NULL};
    else if (!target.function)
        target = (target_t){object.address, object.address + 1, NULL, NULL};
    /* After a tail call the return address is not the caller's, so any object will have to do. */
    for (size_t index = 0; !target.function; index++) {
        object = (object_t){.index = index};
        if (!dl_iterate_phdr(match_object, &object))
            die("bddtrace: the program calls %s, which no loaded library has\n", name);
        target.function = bddt_look_through(object.path, name);
    }
    target.library = library_of(target.function);
    dlerror();
    return target;
}
