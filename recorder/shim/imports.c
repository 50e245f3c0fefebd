#define _GNU_SOURCE
#include "imports.h"

#include <link.h>
#include <sys/mman.h>
#include <unistd.h>

#if defined __x86_64__
enum { CALL_SLOT = R_X86_64_JUMP_SLOT, ADDRESS_SLOT = R_X86_64_GLOB_DAT };
#elif defined __aarch64__
enum { CALL_SLOT = R_AARCH64_JUMP_SLOT, ADDRESS_SLOT = R_AARCH64_GLOB_DAT };
#else
enum { CALL_SLOT = -1, ADDRESS_SLOT = -1 };
#endif

typedef struct {
    const char *prefix;
    imports_t found;
} search_t;

static uintptr_t page_of(uintptr_t address) { return address & -(uintptr_t)sysconf(_SC_PAGESIZE); }

static int search_object(struct dl_phdr_info *info, size_t size, void *argument)
{
    (void)size;
    search_t *search = argument;
    uintptr_t tags[DT_JMPREL + 1] = {0}, sealed_start = 0, sealed_end = 0;
    for (const ElfW(Phdr) *segment = info->dlpi_phdr; segment < info->dlpi_phdr + info->dlpi_phnum; segment++) {
        uintptr_t start = info->dlpi_addr + segment->p_vaddr;
        if (segment->p_type == PT_GNU_RELRO)
            sealed_start = page_of(start), sealed_end = page_of(start + segment->p_memsz);
        for (const ElfW(Dyn) *tag = (void *)start; segment->p_type == PT_DYNAMIC && tag->d_tag != DT_NULL; tag++)
            if ((size_t)tag->d_tag < LENGTH(tags))
                tags[tag->d_tag] = tag->d_un.d_val;
    }
    /* Some loaders have added the object's address to these, and some have not. */
    static const int pointers[] = {DT_SYMTAB, DT_STRTAB, DT_RELA, DT_JMPREL};
    for (size_t i = 0; i < LENGTH(pointers); i++)
        if (tags[pointers[i]] < info->dlpi_addr)
            tags[pointers[i]] += info->dlpi_addr;
    const uintptr_t tables[2][2] = {{tags[DT_RELA], tags[DT_RELASZ]}, {tags[DT_JMPREL], tags[DT_PLTRELSZ]}};
    size_t length = strlen(search->prefix);
    for (int table = 0; table < 2; table++)
        for (size_t i = 0; i < tables[table][1] / sizeof(ElfW(Rela)); i++) {
            const ElfW(Rela) *entry = (const ElfW(Rela) *)tables[table][0] + i;
            int type = (int)ELF64_R_TYPE(entry->r_info);
            if (type != CALL_SLOT && type != ADDRESS_SLOT)
                continue;
            const ElfW(Sym) *symbol = (const ElfW(Sym) *)tags[DT_SYMTAB] + ELF64_R_SYM(entry->r_info);
            const char *name = (const char *)tags[DT_STRTAB] + symbol->st_name;
            uintptr_t slot = info->dlpi_addr + entry->r_offset;
            bool is_function = type == CALL_SLOT || ELF64_ST_TYPE(symbol->st_info) == STT_FUNC;
            if (is_function && strncmp(name, search->prefix, length) == 0)
                PUSH(search->found, ((import_t){info->dlpi_name, name, (void **)slot, type == CALL_SLOT,
                                                sealed_start <= slot && slot < sealed_end}));
        }
    return 0;
}

imports_t bddt_imports(const char *prefix)
{
    search_t search = {.prefix = prefix};
    dl_iterate_phdr(search_object, &search);
    return search.found;
}

static int read_count(struct dl_phdr_info *info, size_t size, void *count)
{
    (void)size;
    *(unsigned long long *)count = info->dlpi_adds;
    return 1;
}

unsigned long long bddt_objects_loaded(void)
{
    unsigned long long count = 0;
    dl_iterate_phdr(read_count, &count);
    return count;
}

bool bddt_redirect(const import_t *import, void *function)
{
    void *page = (void *)page_of((uintptr_t)import->slot);
    if (import->is_read_only && mprotect(page, 1, PROT_READ | PROT_WRITE) != 0)
        return false;
    *import->slot = function;
    return !import->is_read_only || mprotect(page, 1, PROT_READ) == 0;
}
