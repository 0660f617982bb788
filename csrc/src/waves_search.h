/* The search of one beat for its P and T. */
#ifndef AMBULA_SRC_WAVES_SEARCH_H
#define AMBULA_SRC_WAVES_SEARCH_H

#include "ambula/waves.h"

/* The history must reach this many ticks before R. */
#define AMB_WAVES_LOOK_BACK 42

/* Sixteenths of a tick from P to R and from R to T, 0 for a wave that is not there. */
typedef struct {
    int16_t p_q4;
    int16_t t_q4;
} amb_waves_peaks;

/* Searches the pending beat, and learns from it. The next is 0 to 100 ticks after it. */
amb_waves_peaks amb_waves_search(amb_waves *state, int16_t to_next_ticks);

#endif
