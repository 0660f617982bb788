#include "impact_model.h"

#include "ambula/beat.h"

amb_status amb_impact_check(const amb_impact_config *config)
{
    if (amb_outside(config->length, AMB_BEAT_MIN_LENGTH, AMB_BEAT_MAX_LENGTH)) {
        return AMB_BAD_LENGTH;
    }
    if (amb_outside(config->components, 1, AMB_IMPACT_MAX_COMPONENTS) ||
        config->components > config->length / 2) {
        return AMB_BAD_COMPONENTS;
    }
    if (amb_outside(config->forgetting_q14, AMB_IMPACT_MIN_FORGETTING_Q14,
                    AMB_IMPACT_MAX_FORGETTING_Q14)) {
        return AMB_BAD_FORGETTING;
    }
    return AMB_OK;
}

int16_t *amb_impact_model_init(amb_impact_model *model, const amb_impact_config *config,
                               int16_t *memory, uint16_t words)
{
    uint8_t length = (uint8_t)config->length;
    amb_clear(memory, (uint16_t)(2 * words));
    amb_clear(model, sizeof *model);
    model->length = length;
    model->components = (uint8_t)config->components;
    model->inverse_root_length_q14 = (int16_t)amb_sqrt32((1UL << 28) / length);
    model->work = memory;
    model->ectopic_mean_uv = memory + length;
    model->basis = memory + 2 * length;

    /* The basis starts as the axes from R on, where a beat is surest not to be zero. */
    int16_t *vector = model->basis;
    for (uint8_t k = 0; k < model->components; k++, vector += length) {
        vector[length / 2 + k] = AMB_ONE_Q14;
    }
    return vector;
}

/* The RMS of what the basis leaves of `work`, which is used up. Range: at most 2^21. */
static int32_t residual_uv_q6(amb_impact_model *model)
{
    uint8_t exponent = amb_vector_fit(model->work, model->length);
    amb_vector_remove_span(model->work, model->basis, model->components, model->length);
    uint32_t energy = (uint32_t)amb_dot16(model->work, model->work, model->length);
    model->work_exponent = exponent;
    model->residual_energy = energy;
    for (; exponent != 0 && energy < 1UL << 30; exponent--) { /* more bits for the root */
        energy <<= 2;
    }
    return amb_scale32((int32_t)amb_sqrt32(energy) << exponent, model->inverse_root_length_q14);
}

/* Half the recent level and half the beat's own departure from the earlier ectopic beats. The cap
 * keeps a shape that was never seen from passing for motion. */
static int32_t ectopic_impact_uv_q6(amb_impact_model *model, const int16_t *points_uv)
{
    for (uint8_t i = 0; i < model->length; i++) {
        model->work[i] = amb_saturate16((int32_t)points_uv[i] - model->ectopic_mean_uv[i]);
    }
    amb_mix16(model->ectopic_mean_uv, AMB_ONE_Q14 / 8 * 7, points_uv, AMB_ONE_Q14 / 8,
              model->length);
    int32_t blend = (model->level_uv_q6 + residual_uv_q6(model)) >> 1;
    return blend < 2 * model->level_uv_q6 ? blend : 2 * model->level_uv_q6;
}

void amb_impact_measure(amb_impact_model *model, const int16_t *points_uv, bool ectopic,
                        amb_impact_result *result)
{
    amb_vector_copy(model->work, points_uv, model->length);
    int32_t residual = residual_uv_q6(model);
    result->residual_uv_q6 = (uint32_t)residual;
    result->settled = model->learned == model->components;
    if (ectopic) {
        result->impact_uv_q6 = (uint32_t)ectopic_impact_uv_q6(model, points_uv);
        return;
    }
    result->impact_uv_q6 = (uint32_t)residual;
    model->level_uv_q6 = (model->level_uv_q6 + residual) >> 1;
    if (!result->settled) {
        model->learned++;
    }
    amb_vector_copy(model->work, points_uv, model->length);
    amb_vector_fit(model->work, model->length);
}
