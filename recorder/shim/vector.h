/* Growable arrays, and the hash of our tables. */
#ifndef BDDT_VECTOR_H
#define BDDT_VECTOR_H

#include <stdlib.h>
#include <string.h>

#include "stream.h"

#define VECTOR(type) struct { type *items; size_t count, capacity; }
#define LENGTH(array) (sizeof(array) / sizeof *(array))

/* Without memory the item is dropped, and nothing more is sent. */
#define PUSH(v, item) \
    do { \
        if ((v).count == (v).capacity) \
            (v).items = bddt_grow((v).items, &(v).capacity, sizeof *(v).items); \
        if ((v).count < (v).capacity) \
            (v).items[(v).count++] = (item); \
    } while (0)

typedef VECTOR(uint32_t) words_t;

__attribute__((noinline, unused)) static void *bddt_grow(void *items, size_t *capacity, size_t item_size)
{
    size_t wanted = *capacity ? 2 * *capacity : 16;
    void *grown = realloc(items, wanted * item_size);
    if (!grown) {
        bddt_give_up();
        return items;
    }
    *capacity = wanted;
    return grown;
}

static inline size_t bddt_hash(uint64_t key, size_t capacity)
{
    return (size_t)((key * UINT64_C(0x9e3779b97f4a7c15)) >> 32) & (capacity - 1);
}

#endif
