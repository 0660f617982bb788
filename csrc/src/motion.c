/* Displacement is the trapezoid double integral of the paper, held to the origin by a weak spring
 * and damper (Butterworth, 0.1 Hz) so that it cannot drift. Time is counted in units of
 * 2^rate_bits samples, between 0.5 and 1 s, which turns each multiplication by dt into a shift.
 * Range: velocity and position are within 2^18.6 counts, so within 2^30 in Q11. */
#include "ambula/motion.h"

#include "geometry.h"

#define SPRING_Q14 10294 /* 2 pi 0.1 Hz */
#define DAMPER_Q14 14558 /* that times the root of 2 */
#define SPAN_BITS 3      /* 2^(rate_bits + 3) is between half the span and the span */

amb_status amb_motion_init(amb_motion *state, const amb_motion_config *config, int16_t *memory,
                           uint16_t memory_words)
{
    uint16_t fs_hz = config->fs_hz;
    if (amb_outside(fs_hz, AMB_MOTION_MIN_HZ, AMB_MOTION_MAX_HZ)) {
        return AMB_BAD_RATE;
    }
    uint16_t words = (uint16_t)AMB_MOTION_MEMORY_WORDS(fs_hz);
    if (memory_words < words) {
        return AMB_BAD_MEMORY;
    }
    amb_clear(state, sizeof *state);
    state->history = memory;
    state->words = words;
    state->wait_samples = (uint16_t)(4 * fs_hz);
    state->centre = (uint16_t)(3 * (state->wait_samples + 1));
    state->span_samples = (int16_t)(8 * fs_hz + 1);
    state->rotate = config->rotate;
    while (fs_hz >> state->rate_bits > 1) {
        state->rate_bits++;
    }
    uint32_t unit_samples_q14 = (uint32_t)AMB_ONE_Q14 << state->rate_bits;
    int16_t unit_s_q14 = (int16_t)(unit_samples_q14 / fs_hz);
    int16_t spring_q14 = amb_round14(amb_mul16(SPRING_Q14, unit_s_q14));
    state->inverse_span_q14 =
        (int16_t)((unit_samples_q14 << SPAN_BITS) / (uint16_t)state->span_samples);

    /* The trapezoid rule wants the forces half a step on. Solving for that changes only constants.
     */
    uint8_t half_step_bits = (uint8_t)(state->rate_bits + 1);
    int16_t stiffness_q14 = amb_round14(amb_mul16(spring_q14, spring_q14));
    int16_t damping_q14 = (int16_t)(amb_round14(amb_mul16(DAMPER_Q14, unit_s_q14)) +
                                    (stiffness_q14 >> half_step_bits));
    int16_t gain_q14 =
        (int16_t)((1UL << 28) / (uint16_t)(AMB_ONE_Q14 + (damping_q14 >> half_step_bits)));
    state->damping_q14 = amb_round14(amb_mul16(damping_q14, gain_q14));
    state->stiffness_q14 = amb_round14(amb_mul16(stiffness_q14, gain_q14));
    state->unit_s2_q14 =
        amb_round14(amb_mul16(amb_round14(amb_mul16(unit_s_q14, unit_s_q14)), gain_q14));
    return AMB_OK;
}

static int16_t rotated(const int16_t *counts, const int16_t *row_q14)
{
    int32_t sum_q12 = 0; /* in Q14, three products could pass 2^31 */
    for (uint8_t i = 0; i < 3; i++) {
        sum_q12 += amb_mul16(counts[i], row_q14[i]) >> 2;
    }
    return amb_saturate16(amb_round_shift32(sum_q12, 12));
}

static void remember(amb_motion *state, uint8_t axis, int16_t value)
{
    if (!state->started) { /* the first sample stands in for all before it */
        for (uint16_t at = axis; at < state->words; at = (uint16_t)(at + 3)) {
            state->history[at] = value;
        }
        state->sums[axis] = amb_mul16(value, state->span_samples);
    }
    int16_t *slot = &state->history[state->oldest + axis];
    state->sums[axis] = AMB_WRAP32(state->sums[axis], +, (int32_t)value - *slot);
    *slot = value;
}

static void integrate(amb_motion *state, uint8_t axis, int16_t centre)
{
    /* Subtracting before dividing leaves exactly nothing of a constant. Range: within 2^29. */
    int32_t excess = AMB_WRAP32(amb_mul16(centre, state->span_samples), -, state->sums[axis]);
    int16_t dynamic = amb_saturate16(amb_round_shift32(amb_scale32(excess, state->inverse_span_q14),
                                                       (uint8_t)(state->rate_bits + SPAN_BITS)));

    int32_t before = state->velocity_q11[axis], position = state->position_q11[axis];
    int32_t force = ((int32_t)dynamic + state->dynamic[axis]) * 1024;
    force = AMB_WRAP32(force, -, amb_scale32(before, state->damping_q14));
    force = AMB_WRAP32(force, -, amb_scale32(position, state->stiffness_q14));
    int32_t after = AMB_WRAP32(before, +, amb_round_shift32(force, state->rate_bits));
    int32_t moved =
        amb_round_shift32(AMB_WRAP32(before, +, after), (uint8_t)(state->rate_bits + 1));
    state->position_q11[axis] = AMB_WRAP32(position, +, moved);
    state->velocity_q11[axis] = after;
    state->dynamic[axis] = dynamic;
}

static uint32_t displacement_q11(const amb_motion *state)
{
    uint32_t largest = 0;
    for (uint8_t axis = 0; axis < 3; axis++) {
        int32_t position = state->position_q11[axis];
        largest |= position < 0 ? 0 - (uint32_t)position : (uint32_t)position;
    }
    uint8_t bits = 0;
    for (; largest > INT16_MAX; largest >>= 1) {
        bits++;
    }
    int16_t coarse[3];
    for (uint8_t axis = 0; axis < 3; axis++) {
        coarse[axis] = (int16_t)(state->position_q11[axis] >> bits);
    }
    return (uint32_t)amb_scale32(amb_norm3(coarse), state->unit_s2_q14) << bits;
}

static uint16_t advance(const amb_motion *state, uint16_t at)
{
    at = (uint16_t)(at + 3);
    return at == state->words ? 0 : at;
}

bool amb_motion_step(amb_motion *state, const int16_t *counts, const int16_t *rotation_q14,
                     amb_motion_result *result)
{
    for (uint8_t axis = 0; axis < 3; axis++) {
        remember(state, axis,
                 state->rotate ? rotated(counts, rotation_q14 + 3 * axis) : counts[axis]);
    }
    const int16_t *centre = &state->history[state->centre];
    state->oldest = advance(state, state->oldest);
    state->centre = advance(state, state->centre);
    state->started = true;
    if (state->wait_samples != 0) {
        state->wait_samples--;
        return false;
    }
    for (uint8_t axis = 0; axis < 3; axis++) {
        integrate(state, axis, centre[axis]);
    }
    result->beta_counts = amb_norm3(state->dynamic);
    result->gamma_counts_s2_q11 = displacement_q11(state);
    return true;
}
