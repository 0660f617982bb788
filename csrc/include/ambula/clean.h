/* Cleaning from the ECG alone: subtracts the slow part of what the recent beats do not share.
 *
 * Between two normal beats, the ECG is averaged about knots 40 ms apart that keep their distance
 * from R. What a knot holds beyond its own mean over the last 16 beats is taken as artefact.
 * Straight lines join the knots, so the output has no steps, and nothing but a straight line is
 * taken from a QRS. About ectopic, early and late beats, and in pauses, only the baseline is taken.
 *
 * The output is the input of delay_samples before. */
#ifndef AMBULA_CLEAN_H
#define AMBULA_CLEAN_H

#include "ambula/beat.h"
#include "ambula/common.h"

#ifdef __cplusplus
extern "C" {
#endif

#define AMB_CLEAN_MAX_DELAY 8000
#define AMB_CLEAN_FULL_STRENGTH 16384

/* The int16_t words of memory that amb_clean_init needs. */
#define AMB_CLEAN_MEMORY_WORDS(delay_samples) ((delay_samples) + 1)

typedef struct {
    uint16_t fs_hz; /* 125 to 1000 */
    /* fs_hz to 8000. An interval is cleaned if it is still held when the frame that ends it comes,
     * which takes 1.5 RR and 0.15 s: 2 s serves from 50 a minute up. 4 s serves any rate. */
    uint16_t delay_samples;
} amb_clean_config;

typedef struct {
    int16_t cleaned_uv;
} amb_clean_result;

/* Private. The delayed ECG, from which the artefact has been taken up to some sample. */
typedef struct {
    int16_t *held_uv;
    uint16_t delay_samples;
    uint16_t knot_samples;
    int16_t per_knot_q14;
    uint16_t newest;
    uint16_t filled;
    uint16_t done_age;
    int16_t artefact_uv;
    int16_t baseline_uv;
} amb_clean_line;

#define AMB_CLEAN_KNOTS 54

typedef struct {
    amb_clean_line line;
    uint16_t fs_hz;
    uint16_t since_r_samples;
    uint16_t rr_samples_q3;
    bool last_ectopic;
    uint8_t seen[AMB_CLEAN_KNOTS];
    int32_t usual_uv_q4[AMB_CLEAN_KNOTS];
} amb_clean;

amb_status amb_clean_init(amb_clean *state, const amb_clean_config *config, int16_t *memory,
                          uint16_t memory_words);

/* Takes the front end's output. When amb_beat_step has given a frame for this sample, also pass its
 * delay_samples, the ectopic gate's verdict, and strength_q14 from amb_movement_step (or, without a
 * model, AMB_CLEAN_FULL_STRENGTH). Otherwise pass AMB_BEAT_NO_MARK, and the other two are ignored.
 * Returns true, and fills in *result, from call delay_samples + 1 on. */
bool amb_clean_step(amb_clean *state, int16_t ecg_uv, uint16_t frame_delay_samples, bool ectopic,
                    uint16_t strength_q14, amb_clean_result *result);

#ifdef __cplusplus
}
#endif

#endif
