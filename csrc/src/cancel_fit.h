/* Learning the weights from the interval between a T wave and the next P. */
#ifndef AMBULA_SRC_CANCEL_FIT_H
#define AMBULA_SRC_CANCEL_FIT_H

#include "ambula/cancel.h"
#include "arith.h"

/* The weighted sum of x, y and z, half up. Range: they are within +-2^14. */
AMB_INLINE int32_t amb_cancel_estimate_uv(const int16_t *weights_q8, const int16_t *counts)
{
    return (amb_dot16(weights_q8, counts, 3) + 128) >> 8;
}

/* Learns from the interval before the latest R, which came rr_ticks after the one before it. False
 * if there is no such interval to use. */
bool amb_cancel_learn(amb_cancel *state, uint8_t rr_ticks);

#endif
