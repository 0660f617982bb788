#include "ambula/frontend.h"

#include "arith.h"

#define MIN_COUNTS (-8388608L)
#define MAX_COUNTS 16777215L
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
    state->max_change = (int32_t)((1UL << 30) / uv_per_count_q14);
    state->leak_q14 = (int16_t)((LEAK_PER_SECOND_Q14 + config->fs_hz / 2u) / config->fs_hz);
    return AMB_OK;
}

int16_t amb_frontend_step(amb_frontend *state, int32_t counts)
{
    counts = amb_clamp32(counts, MIN_COUNTS, MAX_COUNTS);
    int32_t change = state->started ? counts - state->previous : 0;
    state->started = true;
    state->previous = counts;

    /* Differences are scaled without rounding and the leak is taken from the rounded output, so no
     * error builds up. Range: 2^29 of level, 2^30 of change and 2^22 of leak. */
    change = amb_clamp32(change, -state->max_change, state->max_change);
    int32_t level = state->level_uv_q14 + change * state->uv_per_count_q14;
    level -= amb_mul16(state->ecg_uv, state->leak_q14);
    level = amb_clamp32(level, (int32_t)INT16_MIN * AMB_ONE_Q14, (int32_t)INT16_MAX * AMB_ONE_Q14);
    state->level_uv_q14 = level;
    state->ecg_uv = amb_round14(level);
    return state->ecg_uv;
}
