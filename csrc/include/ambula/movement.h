/* Movement from the ECG alone: which trained class a beat's frame belongs to.
 *
 * The frame loses its isoelectric level and is divided by the R height, both averaged over the last
 * 64 beats. Each class has a mean and a subspace, from which the beat gets a cost. A model as
 * published answers with the class that leaves the least residual. The default model weighs the
 * beat's likelihood and how much it differs from the last, and changes its answer only once a few
 * beats have spoken against it.
 *
 * `ambula train movement` writes the model as a C array in flash, and a header that names its
 * classes. */
#ifndef AMBULA_MOVEMENT_H
#define AMBULA_MOVEMENT_H

#include "ambula/beat.h"
#include "ambula/common.h"
#include "ambula/flash.h"

#ifdef __cplusplus
extern "C" {
#endif

#define AMB_MOVEMENT_MAX_CLASSES 12
#define AMB_MOVEMENT_MAX_COMPONENTS 16

/* The int16_t words of memory that amb_movement_init needs, for a model's frame length. */
#define AMB_MOVEMENT_MEMORY_WORDS(length) (2 * (length))

typedef struct {
    const uint8_t *model; /* in flash on AVR; it must outlive the state */
    uint16_t model_bytes;
} amb_movement_config;

typedef struct {
    uint8_t label; /* the class, from 0 */
    /* How hard amb_clean should work, 0 to 1: the class's own, or more as soon as two beats in a
     * row have looked like a noisier one. */
    uint16_t strength_q14;
} amb_movement_result;

/* Private. */
typedef struct {
    const uint8_t *model;
    int16_t *beat_q12;
    int16_t *work;
    int32_t level_uv_q8;
    int32_t height_uv_q8;
    int32_t costs_q12[AMB_MOVEMENT_MAX_CLASSES];
    uint16_t doubts_q12[AMB_MOVEMENT_MAX_CLASSES];
    uint16_t last_strength_q14;
    uint16_t class_bytes;
    uint8_t classes;
    uint8_t length;
    uint8_t components;
    uint8_t learned;
    bool last_was_normal;
} amb_movement;

amb_status amb_movement_init(amb_movement *state, const amb_movement_config *config,
                             int16_t *memory, uint16_t memory_words);

/* Takes points_uv of an amb_beat_frame of the model's length. Set `skip` for a frame that is
 * ectopic, partial or the first: it gets an answer, but nothing is learned from it. */
void amb_movement_step(amb_movement *state, const int16_t *points_uv, bool skip,
                       amb_movement_result *result);

#ifdef __cplusplus
}
#endif

#endif
