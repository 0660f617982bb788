/* Measuring a frame against the basis: the half of the impact signal that both methods share. */
#ifndef AMBULA_IMPACT_MODEL_H
#define AMBULA_IMPACT_MODEL_H

#include "ambula/impact.h"
#include "subspace.h"

amb_status amb_impact_check(const amb_impact_config *config);

/* Zeroes `words` of memory and takes the first length * (components + 2). Returns the rest. */
int16_t *amb_impact_model_init(amb_impact_model *model, const amb_impact_config *config,
                               int16_t *memory, uint16_t words);

/* Fills in the result. After a normal beat, `work` holds the frame, ready to be learned, in units
 * of 2^work_exponent / 64 uV with a norm of at most 2^14. */
void amb_impact_measure(amb_impact_model *model, const int16_t *points_uv, bool ectopic,
                        amb_impact_result *result);

#endif
