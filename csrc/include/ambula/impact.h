/* The impact signal (Pawar et al.): the part of a beat that the principal components of the
 * earlier beats do not explain. This is what impact_covariance.h and impact_lowrank.h share. */
#ifndef AMBULA_IMPACT_H
#define AMBULA_IMPACT_H

#include "ambula/common.h"

#ifdef __cplusplus
extern "C" {
#endif

#define AMB_IMPACT_MAX_COMPONENTS 12
#define AMB_IMPACT_MIN_FORGETTING_Q14 8192
#define AMB_IMPACT_MAX_FORGETTING_Q14 16368

typedef struct {
    uint16_t length;         /* points in a frame, 8 to 160; usually 64 */
    uint16_t components;     /* 1 to 12, and at most length / 2; usually 6 */
    uint16_t forgetting_q14; /* 0.5 to 0.999, times 16384; usually 15565, which is 0.95 */
} amb_impact_config;

/* RMS values, in microvolts times 64. */
typedef struct {
    /* The motion measure. It equals the residual for a normal beat. An ectopic beat is compared
     * with the earlier ectopic ones instead, and kept below twice the recent level. */
    uint32_t impact_uv_q6;
    uint32_t residual_uv_q6; /* the paper's epsilon over sqrt(length); spikes on ectopic beats */
    bool settled;            /* false until `components` beats have been learned */
} amb_impact_result;

/* Private. */
typedef struct {
    int16_t *basis;
    int16_t *work;
    int16_t *ectopic_mean_uv;
    uint32_t residual_energy;
    int32_t level_uv_q6;
    int16_t inverse_root_length_q14;
    uint8_t length;
    uint8_t components;
    uint8_t learned;
    uint8_t work_exponent;
} amb_impact_model;

#ifdef __cplusplus
}
#endif

#endif
