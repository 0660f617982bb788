/* A queue of samples from one interrupt to the main loop.
 *
 * An 8-bit core reads and writes a 16-bit index in two halves, and an interrupt can fall between
 * them. So no index is shared: each side has its own pointer, and each slot starts with a word that
 * says whose it is. Only that word's low byte ever changes. */
#ifndef AMBULA_QUEUE_H
#define AMBULA_QUEUE_H

#include "ambula/monitor.h"

typedef enum { AMB_QUEUE_EMPTY, AMB_QUEUE_SAMPLE, AMB_QUEUE_GAP, AMB_QUEUE_HELD } amb_queue_item;

/* Takes slots * (1 + values) words. Range: 2 or more slots, of 2 or 3 values. */
void amb_queue_init(amb_queue *queue, int16_t *memory, uint16_t slots, uint8_t values,
                    uint32_t first_sample);

/* Returns false if the sample is lost. */
bool amb_queue_push(amb_queue *queue, int16_t first, int16_t second, int16_t third);

/* A sample is left in `values`, and its number in `sample`. A gap leaves its length in
 * `gap_samples`. The sample before it is then held in place of the first `most_held` lost ones, and
 * the numbers skip the rest, so that catching up takes a bounded time. */
amb_queue_item amb_queue_pop(amb_queue *queue, uint16_t most_held);

#endif
