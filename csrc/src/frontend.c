#include "ambula/frontend.h"

#include "arith.h"

#define RANGE_UV_Q14 (INT32_C(1) << 29)
#define HALF_UV_Q14 8192
#define UV_PER_MV_Q14 UINT32_C(16384000)
#define LEAK_PER_SECOND_Q14 8192u

amb_status amb_frontend_init(amb_frontend *state, const amb_frontend_config *config)
{
    uint32_t counts_per_mv = config->counts_per_mv;
    if (amb_outside(config->fs_hz, AMB_ECG_MIN_HZ, AMB_ECG_MAX_HZ)) {
        return AMB_BAD_RATE;
    }
    if (counts_per_mv - 1 >= AMB_FRONTEND_MAX_COUNTS_PER_MV) {
        return AMB_BAD_SCALE;
    }
    uint32_t uv_per_count_q14 = (UV_PER_MV_Q14 + counts_per_mv / 2) / counts_per_mv;
    amb_clear(state, sizeof *state);
    state->uv_per_count_q14 = (int32_t)uv_per_count_q14;
    state->max_change = (uint32_t)RANGE_UV_Q14 / uv_per_count_q14;
    state->level_uv_q14 = HALF_UV_Q14;
    state->leak_q14 = (int16_t)((LEAK_PER_SECOND_Q14 + config->fs_hz / 2u) / config->fs_hz);
    return AMB_OK;
}

int16_t amb_frontend_step(amb_frontend *state, int32_t counts)
{
    /* Differences are scaled without rounding and the leak is taken from the rounded output, so no
     * error builds up. The level carries the half that rounds it.
     * Range: 2^29 of level, 2^29 of change and 2^22 of leak. */
    int32_t level = state->level_uv_q14 - amb_mul16(state->ecg_uv, state->leak_q14);
    uint32_t raised_change = (uint32_t)counts - state->previous + state->max_change;
    state->previous = (uint32_t)counts;
    if (raised_change < state->accepted_changes) {
        level += ((int32_t)raised_change - (int32_t)state->max_change) * state->uv_per_count_q14;
    } else { /* a jump, or the first sample: until then no change is accepted */
        state->accepted_changes = 2 * state->max_change + 1;
    }
    if (level < -RANGE_UV_Q14 || level >= RANGE_UV_Q14) {
        level = HALF_UV_Q14;
    }
    state->level_uv_q14 = level;
    state->ecg_uv = amb_floor14(level);
    return state->ecg_uv;
}
