/* Beat detector, on the front end's microvolts.
 *
 * Beats come in order, at most one a call. A clear beat is reported about 0.2 s after its R peak;
 * a doubtful one waits a second or so for what follows. The first beats, and those after a
 * sudden fall in amplitude, are kept for 2 to 3 s until their level is known, and are then
 * reported. */
#ifndef AMBULA_QRS_H
#define AMBULA_QRS_H

#include "ambula/common.h"
#include "ambula/qrs_peaks.h"

#ifdef __cplusplus
extern "C" {
#endif

#define AMB_QRS_QUEUE 8

/* Private. What the beats so far were like. Names in _q8 are logarithms, 256 to the octave. */
typedef struct {
    int16_t level_q8;
    int16_t floor_q8;
    int16_t sharpness_q8;
    int16_t rr_q8;
    int16_t irregularity_q8;
    int16_t noisiness;
    int16_t early_weight;
    int16_t late_weight;
} amb_qrs_usual;

/* Private. */
typedef struct {
    amb_qrs_usual usual;
    uint8_t waiting;
    uint8_t least_q4;
    bool signal_lost;
    uint16_t heart_rate_bpm;
    uint16_t mean_rr_ticks_q5;
    amb_qrs_mark marks[1 + AMB_QRS_QUEUE]; /* the last beat, then those that wait */
} amb_qrs_rules;

typedef struct {
    amb_qrs_peaks peaks;
    amb_qrs_rules rules;
} amb_qrs;

amb_status amb_qrs_init(amb_qrs *state, const amb_qrs_config *config);

/* Returns true, and fills in *beat, when this sample completes a detection. */
bool amb_qrs_step(amb_qrs *state, int16_t ecg_uv, amb_qrs_beat *beat);

/* True until the first beat, from 3 s after a beat until the next, and while the beats do not stand
 * out of the noise. One lead cannot tell a loose electrode from a heart that has paused. */
static inline bool amb_qrs_signal_lost(const amb_qrs *state)
{
    return state->rules.signal_lost;
}

/* Beats a minute, over about the last 8 intervals. It is withheld, as 0, while the signal is lost
 * and until there has been an interval since. */
static inline uint16_t amb_qrs_heart_rate_bpm(const amb_qrs *state)
{
    return state->rules.heart_rate_bpm;
}

#ifdef __cplusplus
}
#endif

#endif
