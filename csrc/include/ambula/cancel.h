/* Motion cancelling (after Dargie): the artefact is taken to be a weighted sum of the three axes,
 * and the weights are fitted between each T wave and the next P, where the heart is quiet.
 *
 * No delay. The output is the input less the estimate, and is the input itself until the weights
 * have predicted two or more intervals that they had not seen, and again once they fail to. */
#ifndef AMBULA_CANCEL_H
#define AMBULA_CANCEL_H

#include "ambula/common.h"

#ifdef __cplusplus
extern "C" {
#endif

#define AMB_CANCEL_AMBULA 0
/* Raw moments of the last interval alone, gravity included, and always subtracted. */
#define AMB_CANCEL_PUBLISHED 1

#define AMB_CANCEL_MIN_HISTORY 75
#define AMB_CANCEL_MAX_HISTORY 250
#define AMB_CANCEL_NO_MARK 65535
#define AMB_CANCEL_TRUSTED_Q4 48 /* private */

/* The int16_t words of memory that amb_cancel_init needs. */
#define AMB_CANCEL_MEMORY_WORDS(history_ticks) (4 * (history_ticks))

typedef struct {
    uint16_t fs_hz; /* the ECG's, 125 to 1000 */
    /* In ticks of 20 ms, 75 to 250. A beat teaches nothing unless the history holds its mark's
     * delay, its RR interval and 0.35 s more. 150 serves from 30 beats a minute up, 75 from 70. */
    uint16_t history_ticks;
    uint8_t method;
    /* The caller has removed gravity. Otherwise the default method does so, with the high-pass
     * that the front end gives the ECG. */
    bool centred;
} amb_cancel_config;

/* Private. */
typedef struct {
    int16_t weights_q8[3];
    uint8_t trust_q4;
    int32_t pool[3][4];
} amb_cancel_fit;

typedef struct {
    int16_t *history;
    int16_t step_q14;
    int16_t phase_q14;
    int16_t applied_q8[3];
    int16_t level[3];
    int16_t sample[4]; /* x, y, z and the ECG */
    uint32_t areas_q14[4];
    int16_t r_age_ticks;
    uint8_t capacity;
    uint8_t newest;
    uint8_t rr_ticks; /* 0 if not known */
    uint8_t idle_ticks;
    bool published;
    bool high_pass;
    bool needs_level;
    int32_t level_q14[3];
    amb_cancel_fit fit;
} amb_cancel;

amb_status amb_cancel_init(amb_cancel *state, const amb_cancel_config *config, int16_t *memory,
                           uint16_t memory_words);

/* Takes the front end's microvolts, and returns them cleaned.
 *
 * `counts` is x, y, z at the same instant, at 1000 to 4096 counts per g. If the accelerometer is
 * slower than the ECG, pass its latest reading; better, hold the ECG back by one reading and
 * interpolate. mark_delay_samples says that an R peak lay that many samples before this one (pass
 * on amb_qrs_beat.delay_samples), or is AMB_CANCEL_NO_MARK. */
int16_t amb_cancel_step(amb_cancel *state, int16_t ecg_uv, const int16_t *counts,
                        uint16_t mark_delay_samples);

/* Whether the estimate is being subtracted. A change fades in over about 0.2 s. */
static inline bool amb_cancel_active(const amb_cancel *state)
{
    return state->fit.trust_q4 >= AMB_CANCEL_TRUSTED_Q4;
}

/* The latest weights of x, y and z, in microvolts a count times 256, trusted or not. */
static inline const int16_t *amb_cancel_weights_q8(const amb_cancel *state)
{
    return state->fit.weights_q8;
}

#ifdef __cplusplus
}
#endif

#endif
