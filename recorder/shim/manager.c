#include "manager.h"

const manager_t *bddt_speaker;

static void put(uint32_t kind, const slot_t *slots, size_t slot_count, const uint32_t *words, size_t word_count)
{
    bddt_put_across_chunks((uint32_t[]){kind | FLAG_LONG, (uint32_t)slot_count, (uint32_t)word_count}, 3);
    bddt_put_across_chunks(slots, slot_count);
    bddt_put_across_chunks(words, word_count);
    bddt_commit();
}

/* Text is padded with zero bytes. */
static void put_text(uint32_t kind, const slot_t *slots, size_t slot_count, const char *text)
{
    size_t length = strlen(text), word_count = (length + 3) / 4;
    uint32_t *words = calloc(word_count + 1, 4);
    if (!words) {
        bddt_give_up();
        return;
    }
    memcpy(words, text, length);
    put(kind, slots, slot_count, words, word_count);
    free(words);
}

static void give_the_word(manager_t *m)
{
    if (m != bddt_speaker)
        put(MSG_MANAGER, NULL, 0, &m->number, 1);
    bddt_speaker = m;
    if (!m->is_announced)
        put_text(MSG_OPEN, NULL, 0, m->package.name ? m->package.name : "");
    m->is_announced = true;
}

void bddt_send_slowly(manager_t *m, uint32_t kind, const slot_t *slots, size_t slot_count, const uint32_t *words,
                      size_t word_count)
{
    give_the_word(m);
    put(kind, slots, slot_count, words, word_count);
}

void bddt_send_text(manager_t *m, uint32_t kind, const slot_t *slots, size_t slot_count, const char *text)
{
    give_the_word(m);
    put_text(kind, slots, slot_count, text);
}

void bddt_stop(manager_t *m, uint32_t kind, const char *reason)
{
    if (!m->is_stopped)
        bddt_send_text(m, kind, NULL, 0, reason);
    m->is_stopped = true;
}

void bddt_send_recorded_time(manager_t *m)
{
    bddt_send(m, MSG_RECORDED, NULL, 0, (uint32_t[]){(uint32_t)m->recorded_ns, (uint32_t)(m->recorded_ns >> 32)}, 2);
    m->recorded_ns = 0;
}

void bddt_count_unrecorded(manager_t *m, const char *function, uint64_t ns)
{
    uint32_t number = 0;
    while (number < m->functions.count && m->functions.items[number] != function)
        number++;
    if (number == m->functions.count) {
        PUSH(m->functions, function);
        bddt_send_text(m, MSG_FUNCTION, NULL, 0, function);
    }
    bddt_send(m, MSG_UNRECORDED, NULL, 0, (uint32_t[]){number, (uint32_t)ns, (uint32_t)(ns >> 32)}, 3);
}
