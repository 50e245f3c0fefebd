/* Messages gather in a mapped file, in the folder that `bddtrace record` watches. So all that was
 * sent outlives a crash, and the client has no descriptor of ours to close or reuse. A full buffer
 * is copied to a numbered chunk file, which costs far less than mapping fresh pages. */
#define _GNU_SOURCE
#include "stream.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

enum { RUNNING, EXITED, GAVE_UP };

stream_t bddt_stream = {.mutex = PTHREAD_MUTEX_INITIALIZER};

static char folder[PATH_MAX - 128];
/* The path of this process's files, without their endings. */
static char stem[PATH_MAX - 64];

static void in_child(void)
{
    if (bddt_stream.buffer)
        munmap(bddt_stream.buffer, sizeof(buffer_t));
    bddt_stream.buffer = NULL;
    bddt_stream.used = bddt_stream.room = 0;
    bddt_unlock();
}

static void read_environment(void)
{
    const char *name = getenv("BDDTRACE_SPOOL"), *checks = getenv("BDDTRACE_CHECKS");
    bool is_on = name && strlen(name) < sizeof folder && pthread_atfork(bddt_lock, bddt_unlock, in_child) == 0;
    if (is_on)
        strcpy(folder, name);
    bddt_stream.checks = !checks ? CHECKS_NONE : strcmp(checks, "all") == 0 ? CHECKS_ALL : CHECKS_SAMPLED;
    bddt_stream.wants_requests = getenv("BDDTRACE_REQUESTS") != NULL;
    bddt_stream.state = is_on ? STREAM_ON : STREAM_OFF;
}

bool bddt_start(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, read_environment);
    return bddt_stream.state == STREAM_ON;
}

void bddt_leave_word(const char *name)
{
    int saved_errno = errno;
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    int file = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
    if (file >= 0)
        close(file);
    errno = saved_errno;
}

void bddt_give_up(void)
{
    bddt_stream.state = STREAM_OFF;
    if (bddt_stream.buffer)
        bddt_stream.buffer->state = GAVE_UP;
    bddt_stream.buffer = NULL;
    bddt_stream.room = 0;
}

static bool map_buffer(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    snprintf(stem, sizeof stem, "%s/%lld%09ld-%d", folder, (long long)now.tv_sec, now.tv_nsec, (int)getpid());
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s.buffer", stem);
    int file = open(path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if (file < 0)
        return false;
    void *mapped = MAP_FAILED;
    /* Reserved first, since a store to a mapping on a full disk would kill the client. */
    if (posix_fallocate(file, 0, sizeof(buffer_t)) == 0)
        mapped = mmap(NULL, sizeof(buffer_t), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    close(file);
    bddt_stream.buffer = mapped == MAP_FAILED ? NULL : mapped;
    return bddt_stream.buffer;
}

/* A chunk gets its name once it is whole. */
static bool seal_chunk(buffer_t *buffer)
{
    char draft[PATH_MAX], path[PATH_MAX];
    snprintf(draft, sizeof draft, "%s.draft", stem);
    snprintf(path, sizeof path, "%s.%u", stem, buffer->chunk);
    int file = open(draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if (file < 0)
        return false;
    bool is_whole = write(file, buffer->words, sizeof buffer->words) == (ssize_t)sizeof buffer->words;
    if (close(file) != 0 || !is_whole || rename(draft, path) != 0)
        return false;
    buffer->valid = 0;
    buffer->chunk++;
    atomic_thread_fence(memory_order_seq_cst);
    return true;
}

static bool make_room(void)
{
    if (!bddt_is_on())
        return false;
    int saved_errno = errno;
    if (bddt_stream.buffer ? seal_chunk(bddt_stream.buffer) : map_buffer()) {
        bddt_stream.used = 0;
        bddt_stream.room = BUFFER_WORDS;
    } else {
        bddt_give_up();
    }
    errno = saved_errno;
    return bddt_stream.room > 0;
}

void bddt_put_across_chunks(const uint32_t *words, size_t count)
{
    for (size_t i = 0; i < count && (bddt_stream.room > 0 || make_room()); i++)
        *bddt_reserve(1) = words[i];
}

__attribute__((destructor)) static void exiting(void)
{
    if (bddt_stream.buffer)
        bddt_stream.buffer->state = EXITED;
}
