/* Counting and timing the functions that only some unknown fork has. They have no stand-ins to be
 * found by name, so their callers' import tables are pointed at spare ones. It takes x86-64, where
 * one stand-in passes on a result of any kind. */
#ifndef BDDT_FORKS_H
#define BDDT_FORKS_H

#include "interpose.h"

__attribute__((visibility("hidden"))) void bddt_cover_unknown_functions(library_t *library, const family_t *family);

#endif
