/* The impact signal from a recursive covariance matrix, with one power iteration a beat.
 * Closest to the paper; memory and cycles grow with the square of the length. */
#ifndef AMBULA_IMPACT_COVARIANCE_H
#define AMBULA_IMPACT_COVARIANCE_H

#include "ambula/common.h"
#include "ambula/impact.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The int16_t words of memory that amb_impact_covariance_init needs. */
#define AMB_IMPACT_COVARIANCE_MEMORY_WORDS(length, components)                                     \
    ((length) * ((length) + 1) / 2 + (length) * (2 * (components) + 2))

typedef struct {
    amb_impact_model model;
    int16_t *covariance;
    int16_t *next_basis;
    uint16_t forgetting_q14;
    uint8_t covariance_exponent;
} amb_impact_covariance;

amb_status amb_impact_covariance_init(amb_impact_covariance *state, const amb_impact_config *config,
                                      int16_t *memory, uint16_t memory_words);

/* Measures one frame of `length` points and then, unless it is ectopic, learns it. */
void amb_impact_covariance_step(amb_impact_covariance *state, const int16_t *points_uv,
                                bool ectopic, amb_impact_result *result);

#ifdef __cplusplus
}
#endif

#endif
