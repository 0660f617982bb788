#include "ambula/accel.h"

#include "accel_window.h"
#include "ambula/flash.h"
#include "geometry.h"

#define TICK_SAMPLES 8
#define HOP_SAMPLES 32
#define HIGH_PASS_Q14 206 /* 2 pi 0.1 Hz / 50 Hz */
#define MG_PER_G_Q10 UINT32_C(1024000)

/* Equiripple at the tick rate of 6.25 Hz: passes 0.5 Hz, halves 1 Hz, stops 1.5 Hz. Sums to 1. */
static const int16_t posture_taps_q14[AMB_ACCEL_POSTURE_TAPS] AMB_FLASH = {
    -578, 132, 1919, 4140, 5158, 4140, 1919, 132, -578};

amb_status amb_accel_init(amb_accel *state, const amb_accel_config *config)
{
    uint16_t counts_per_g = config->counts_per_g;
    if (amb_outside(counts_per_g, 32, INT16_MAX)) {
        return AMB_BAD_SCALE;
    }
    amb_clear(state, sizeof *state);
    state->mg_per_count_q10 = (int16_t)((MG_PER_G_Q10 + counts_per_g / 2) / counts_per_g);
    state->log_counts_per_g_q8 = amb_log2_q8(counts_per_g);
    state->up_q14[0] = config->up_x;
    state->up_q14[1] = config->up_y;
    state->up_q14[2] = config->up_z;
    return amb_make_unit3(state->up_q14) ? AMB_OK : AMB_BAD_AXIS;
}

AMB_INLINE int16_t saturate(int32_t value)
{
    if ((uint16_t)(((uint32_t)value + 32768u) >> 16) == 0) {
        return (int16_t)value;
    }
    return value < 0 ? INT16_MIN : INT16_MAX;
}

/* The motion band-pass, and this sample's share of the hop's sums. */
static AMB_NOINLINE void filter_sample(amb_accel *state, amb_accel_axis *axis, int16_t counts)
{
    axis->tick_sum += counts;

    /* The baseline integrates the rounded output, so it comes to rest only where that is zero. */
    int16_t high_passed = saturate((int32_t)counts - amb_round14(axis->baseline_q14));
    axis->baseline_q14 += amb_mul16(high_passed, HIGH_PASS_Q14);
    int32_t sum = (int32_t)high_passed + axis->high_passed;
    axis->high_passed = high_passed;
    if (state->phase & 1) {
        int16_t pair = (int16_t)(sum >> 1);
        state->hops[0].jerk += amb_distance16(pair, axis->pair);
        axis->pair = pair;
    }

    /* First-order Butterworth at 20 Hz: y = (3 (x + x1) - 2 y1) / 4. Ties round toward zero, or it
     * would ring between 1 and -1 for ever. */
    sum += (sum - axis->motion) * 2;
    int16_t motion = saturate((sum + (sum < 0 ? 2 : 1)) >> 2);
    axis->motion = motion;
    uint32_t square = (uint32_t)amb_mul16(motion, motion);
    state->hops[0].energy_low += square;
    if (state->hops[0].energy_low < square) {
        state->hops[0].energy_high++; /* 64 * 3 squares are below 2^38 */
    }
}

/* The posture low-pass. Returns the tick, which is the mean of the last 8 samples. */
static int16_t filter_tick(amb_accel *state, amb_accel_axis *axis, bool first)
{
    int16_t tick = (int16_t)((axis->tick_sum + TICK_SAMPLES / 2) >> 3), carried = tick;
    axis->tick_sum = 0;
    int32_t sum = 8192; /* the taps' magnitudes add up to less than 2 */
    for (uint8_t i = 0; i < AMB_ACCEL_POSTURE_TAPS; i++) {
        int16_t older = first ? tick : axis->ticks[i];
        axis->ticks[i] = carried;
        sum += amb_mul16(carried, AMB_FLASH_INT16(&posture_taps_q14[i]));
        carried = older;
    }
    axis->posture = amb_floor14(amb_clamp32(sum, -(1L << 29), (1L << 29) - 1));
    axis->posture_sums[0] += axis->posture;
    state->hops[0].sway += amb_distance16(tick, axis->ticks[1]);
    return tick;
}

static void finish_tick(amb_accel *state, uint8_t index)
{
    amb_accel_hop *hop = &state->hops[0];
    bool first = (state->hops_done | index) == 0;
    int16_t vector[3];
    vector[0] = filter_tick(state, &state->x, first);
    vector[1] = filter_tick(state, &state->y, first);
    vector[2] = filter_tick(state, &state->z, first);
    uint16_t norm = amb_norm3(vector), before = first ? norm : state->norm;
    hop->bounce += (uint16_t)(norm > before ? norm - before : before - norm);
    state->norm = norm;
    uint32_t norm_mg_q9 = (uint32_t)amb_mul16((int16_t)(norm / 2), state->mg_per_count_q10);
    hop->norm_mg[index] = saturate((int32_t)(norm_mg_q9 >> 8 >> 1));

    vector[0] = state->x.posture;
    vector[1] = state->y.posture;
    vector[2] = state->z.posture;
    int32_t upward_q14 = amb_dot16(vector, state->up_q14, 3); /* within 2^30 */
    hop->dc_q11 += (uint32_t)(upward_q14 < 0 ? -upward_q14 : upward_q14) >> 3;
}

static void start_hop(amb_accel_axis *axis)
{
    axis->posture_sums[1] = axis->posture_sums[0];
    axis->posture_sums[0] = 0;
}

static AMB_NOINLINE bool step_tick(amb_accel *state, amb_accel_window *window)
{
    finish_tick(state, (uint8_t)(state->phase / TICK_SAMPLES - 1));
    if (state->phase != HOP_SAMPLES) {
        return false;
    }
    bool ready = state->hops_done >= 2;
    if (ready) {
        amb_accel_describe(state, state->hops_done == 2, window);
    }
    if (state->hops_done < 3) {
        state->hops_done++;
    }
    state->phase = 0;
    state->hops[2] = state->hops[1];
    state->hops[1] = state->hops[0];
    amb_clear(&state->hops[0], sizeof state->hops[0]);
    start_hop(&state->x);
    start_hop(&state->y);
    start_hop(&state->z);
    return ready;
}

bool amb_accel_step(amb_accel *state, const int16_t *counts, amb_accel_window *window)
{
    if ((state->hops_done | state->phase) == 0) {
        state->x.baseline_q14 = amb_mul16(counts[0], AMB_ONE_Q14);
        state->y.baseline_q14 = amb_mul16(counts[1], AMB_ONE_Q14);
        state->z.baseline_q14 = amb_mul16(counts[2], AMB_ONE_Q14);
    }
    filter_sample(state, &state->x, counts[0]);
    filter_sample(state, &state->y, counts[1]);
    filter_sample(state, &state->z, counts[2]);
    return ++state->phase % TICK_SAMPLES == 0 && step_tick(state, window);
}
