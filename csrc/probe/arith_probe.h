/* Presents the arithmetic primitives as a stage, so that vectors reach them. Not for firmware. */
#ifndef AMBULA_ARITH_PROBE_H
#define AMBULA_ARITH_PROBE_H

#include "ambula/common.h"

#define AMB_ARITH_MAX_COUNT 255

typedef struct {
    uint16_t count;
} amb_arith_config;

typedef struct {
    int16_t *added;
    int16_t *mixed;
    uint8_t count;
} amb_arith;

typedef struct {
    int32_t product;
    int16_t saturated;
    int16_t floored14;
    int16_t rounded14;
    int32_t shifted;
    int32_t scaled;
    uint16_t root;
    uint16_t magnitude;
    int32_t dot;
    const int16_t *added;
    const int16_t *mixed;
} amb_arith_result;

amb_status amb_arith_init(amb_arith *state, const amb_arith_config *config, int16_t *memory,
                          uint16_t memory_words);

void amb_arith_step(amb_arith *state, int32_t wide, int16_t a, int16_t b, uint8_t bits,
                    const int16_t *x, const int16_t *y, amb_arith_result *result);

#endif
