#include "queue.h"

void amb_queue_init(amb_queue *queue, int16_t *memory, uint16_t slots, uint8_t values,
                    uint32_t first_sample)
{
    queue->first = queue->head = queue->tail = memory;
    queue->slot_words = (uint8_t)(1 + values);
    queue->sample = first_sample - 1;
    for (; slots != 0; slots--, memory += queue->slot_words) {
        *memory = AMB_QUEUE_EMPTY;
        queue->last = memory;
    }
}

static volatile int16_t *slot_after(const amb_queue *queue, volatile int16_t *slot)
{
    return slot == queue->last ? queue->first : slot + queue->slot_words;
}

bool amb_queue_push(amb_queue *queue, int16_t first, int16_t second, int16_t third)
{
    /* A gap takes a slot, and waits until the sample after it has one too. Slots are freed in
     * order, so if the second is free, the first is. */
    volatile int16_t *slot = queue->head;
    if (queue->missed != 0 && *slot_after(queue, slot) == AMB_QUEUE_EMPTY) {
        slot[1] = (int16_t)queue->missed;
        slot[2] = (int16_t)(queue->missed >> 16);
        slot[0] = AMB_QUEUE_GAP;
        queue->missed = 0;
        slot = slot_after(queue, slot);
    }
    if (queue->missed != 0 || *slot != AMB_QUEUE_EMPTY) {
        queue->missed++;
        return false;
    }
    slot[1] = first;
    slot[2] = second;
    if (queue->slot_words > 3) {
        slot[3] = third;
    }
    slot[0] = AMB_QUEUE_SAMPLE;
    queue->head = slot_after(queue, slot);
    return true;
}

amb_queue_item amb_queue_pop(amb_queue *queue, uint16_t most_held)
{
    if (queue->hold_samples != 0) {
        queue->sample++;
        queue->hold_samples--;
        queue->gap_samples--;
        return AMB_QUEUE_HELD;
    }
    volatile int16_t *slot = queue->tail;
    amb_queue_item item = (amb_queue_item)slot[0];
    if (item == AMB_QUEUE_EMPTY) {
        return item;
    }
    if (item == AMB_QUEUE_GAP) {
        uint32_t gap = (uint16_t)slot[1];
        gap |= (uint32_t)(uint16_t)slot[2] << 16;
        queue->gap_samples = gap;
        queue->hold_samples = gap < most_held ? (uint16_t)gap : most_held;
    } else {
        queue->sample += 1 + queue->gap_samples;
        queue->gap_samples = 0;
        queue->values[0] = slot[1];
        queue->values[1] = slot[2];
        if (queue->slot_words > 3) {
            queue->values[2] = slot[3];
        }
    }
    slot[0] = AMB_QUEUE_EMPTY;
    queue->tail = slot_after(queue, slot);
    return item;
}
