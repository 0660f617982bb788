#include "ambula/cancel.h"

#include "../arch/pointers.h"
#include "cancel_fit.h"
#include "ticks.h"

#define CANCEL_MOST_COUNTS 16383
#define CANCEL_LEAK_Q14 164 /* a tick over 2 s */
#define CANCEL_LONGEST_RR 100
#define CANCEL_PATIENCE 250 /* ticks without an interval, after which trust lapses */

amb_status amb_cancel_init(amb_cancel *state, const amb_cancel_config *config, int16_t *memory,
                           uint16_t memory_words)
{
    if (amb_outside(config->fs_hz, AMB_ECG_MIN_HZ, AMB_ECG_MAX_HZ)) {
        return AMB_BAD_RATE;
    }
    if (amb_outside(config->history_ticks, AMB_CANCEL_MIN_HISTORY, AMB_CANCEL_MAX_HISTORY)) {
        return AMB_BAD_HISTORY;
    }
    if (config->method > AMB_CANCEL_PUBLISHED) {
        return AMB_BAD_METHOD;
    }
    uint16_t words = (uint16_t)AMB_CANCEL_MEMORY_WORDS(config->history_ticks);
    if (memory_words < words) {
        return AMB_BAD_MEMORY;
    }
    amb_clear(state, sizeof *state);
    amb_clear(memory, (uint16_t)(2 * words));
    state->history = memory;
    state->capacity = (uint8_t)config->history_ticks;
    state->step_q14 = amb_sample_ticks_q14((uint16_t)(2 * config->fs_hz)); /* ticks of 20 ms */
    state->r_age_ticks = AMB_TICKS_LONG_AGO;
    state->published = config->method == AMB_CANCEL_PUBLISHED;
    state->high_pass = state->needs_level = !state->published && !config->centred;
    return AMB_OK;
}

static AMB_NOINLINE void cancel_take_level(amb_cancel *state, const int16_t *counts)
{
    state->needs_level = false;
    for (uint8_t axis = 0; axis < 3; axis++) {
        state->level[axis] = counts[axis];
        state->level_q14[axis] = amb_mul16(counts[axis], AMB_ONE_Q14) + AMB_ONE_Q14 / 2;
    }
}

/* An eighth of the way, rounded away from zero so that it arrives. */
static int16_t cancel_faded(int16_t applied_q8, int16_t wanted_q8)
{
    int32_t gap = (int32_t)wanted_q8 - applied_q8;
    return (int16_t)(applied_q8 + ((gap > 0 ? gap + 7 : gap) >> 3));
}

static AMB_NOINLINE void cancel_tick(amb_cancel *state)
{
    if (++state->newest >= state->capacity) {
        state->newest = 0;
    }
    int16_t *means = state->history + 4 * state->newest;
    for (uint8_t i = 0; i < 4; i++) {
        means[i] = amb_tick_mean(&state->areas_q14[i], state->sample[i], state->phase_q14);
    }
    amb_tick_older(&state->r_age_ticks);
    if (++state->idle_ticks >= CANCEL_PATIENCE) {
        state->idle_ticks = state->fit.trust_q4 = 0;
    }
    for (uint8_t axis = 0; axis < 3; axis++) {
        int16_t wanted_q8 = amb_cancel_active(state) ? state->fit.weights_q8[axis] : 0;
        if (state->applied_q8[axis] != wanted_q8) {
            state->applied_q8[axis] = cancel_faded(state->applied_q8[axis], wanted_q8);
        }
        if (state->high_pass) { /* the level only moves toward the counts, so stays within 2^30 */
            state->level_q14[axis] = (int32_t)((uint32_t)state->level_q14[axis] +
                                               (uint32_t)amb_mul16(means[axis], CANCEL_LEAK_Q14));
            state->level[axis] = amb_floor14(state->level_q14[axis]);
        }
    }
}

static AMB_NOINLINE void cancel_mark(amb_cancel *state, uint16_t delay_samples)
{
    int32_t time_q14 = amb_mark_time_q14(delay_samples, state->phase_q14, state->step_q14);
    int16_t age = (int16_t)(-1 - amb_floor14(time_q14));
    uint16_t apart = (uint16_t)(state->r_age_ticks - age);
    uint8_t rr_ticks = (uint8_t)(apart <= CANCEL_LONGEST_RR ? apart : 0);
    state->r_age_ticks = age;
    if (amb_cancel_learn(state, rr_ticks)) {
        state->idle_ticks = 0;
    } else if (state->published) {
        amb_clear(&state->fit, sizeof state->fit);
    }
    state->rr_ticks = rr_ticks;
}

/* The difference of two int16_t fits uint16_t once its sign is known, which saves a wider type. */
AMB_INLINE int16_t cancel_take(amb_cancel *state, const int16_t *counts, uint8_t axis)
{
    int16_t count = counts[axis], level = state->level[axis];
    uint16_t rise = (uint16_t)((uint16_t)count - (uint16_t)level);
    int16_t moving = (int16_t)rise;
    if (count >= level) {
        moving = rise > CANCEL_MOST_COUNTS ? CANCEL_MOST_COUNTS : moving;
    } else if (rise < (uint16_t)-CANCEL_MOST_COUNTS) {
        moving = -CANCEL_MOST_COUNTS;
    }
    amb_tick_add(&state->areas_q14[axis], moving, state->step_q14);
    return moving;
}

int16_t amb_cancel_step(amb_cancel *state, int16_t ecg_uv, const int16_t *counts,
                        uint16_t mark_delay_samples)
{
    if (state->needs_level) {
        cancel_take_level(state, counts);
    }
    AMB_BASE_POINTER(state);
    state->sample[0] = cancel_take(state, counts, 0);
    state->sample[1] = cancel_take(state, counts, 1);
    state->sample[2] = cancel_take(state, counts, 2);
    state->sample[3] = ecg_uv;
    amb_tick_add(&state->areas_q14[3], ecg_uv, state->step_q14);
    if (amb_tick_ends(&state->phase_q14, state->step_q14)) {
        cancel_tick(state);
    }
    if (mark_delay_samples != AMB_CANCEL_NO_MARK) {
        cancel_mark(state, mark_delay_samples);
    }
    return amb_saturate16(state->sample[3] -
                          amb_cancel_estimate_uv(state->applied_q8, state->sample));
}
