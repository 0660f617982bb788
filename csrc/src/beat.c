#include "ambula/beat.h"

#include "arith.h"

#define NO_R UINT16_MAX
#define MAX_MARK_DELAY 16000u /* keeps every age within int16_t */
#define FIRST_CLOCK 0xFF00u   /* wraps early, so that every test crosses the wrap */

amb_status amb_beat_init(amb_beat *state, const amb_beat_config *config, int16_t *memory,
                         uint16_t memory_words)
{
    if (amb_outside(config->fs_hz, AMB_ECG_MIN_HZ, AMB_ECG_MAX_HZ)) {
        return AMB_BAD_RATE;
    }
    if (amb_outside(config->length, AMB_BEAT_MIN_LENGTH, AMB_BEAT_MAX_LENGTH)) {
        return AMB_BAD_LENGTH;
    }
    if (amb_outside(config->history_samples, config->fs_hz / 2, AMB_BEAT_MAX_HISTORY)) {
        return AMB_BAD_HISTORY;
    }
    if (memory_words < AMB_BEAT_MEMORY_WORDS(config->length, config->history_samples)) {
        return AMB_BAD_MEMORY;
    }
    amb_clear(state, sizeof *state);
    state->points = memory;
    state->history = memory + config->length;
    state->fs_hz = config->fs_hz;
    state->length = config->length;
    state->capacity = config->history_samples;
    state->clock = FIRST_CLOCK;
    state->since_r_samples = NO_R;
    return AMB_OK;
}

static int16_t sample_aged(const amb_beat *state, int16_t age, bool *partial)
{
    int16_t held = amb_clamp16(age, 0, (int16_t)(state->filled - 1));
    if (held != age) {
        *partial = true;
    }
    int16_t at = (int16_t)((int16_t)state->newest - held);
    return state->history[at < 0 ? at + (int16_t)state->capacity : at];
}

static void remove_mean(int16_t *points, uint16_t count)
{
    int32_t sum = 0;
    for (uint16_t i = 0; i < count; i++) {
        sum += points[i];
    }
    int32_t mean = sum / (int32_t)count;
    for (uint16_t i = 0; i < count; i++) {
        points[i] = amb_saturate16(points[i] - mean);
    }
}

/* How far after R's sample the parabola through it and its neighbours turns, in the units of `cut`
 * and within half a sample. At low rates, whole samples leave a jitter that passes for motion. */
static int16_t peak_offset(const amb_beat *state, amb_beat_frame *frame)
{
    int16_t age = (int16_t)frame->delay_samples, count = (int16_t)state->length;
    int32_t earlier = sample_aged(state, AMB_WRAP16(age, +, 1), &frame->partial);
    int32_t later = sample_aged(state, AMB_WRAP16(age, -, 1), &frame->partial);
    int32_t bend = 2 * (int32_t)sample_aged(state, age, &frame->partial) - earlier - later;
    return bend == 0 ? 0 : (int16_t)amb_clamp32((later - earlier) * count / bend, -count, count);
}

/* Each point is the mean of the ECG over its own bin, or over one sample's width if that is more,
 * which is linear interpolation. Time is counted in units of which a sample has 2 * count and a
 * bin 2 * span, so that all edges are whole numbers. */
static void cut(const amb_beat *state, int16_t *points, uint16_t count, uint16_t span,
                int16_t offset, amb_beat_frame *frame)
{
    int16_t sample_width = (int16_t)(2 * count);
    int16_t width = (int16_t)(2 * (span > count ? span : count)); /* at most 4000 */
    uint8_t bits = 0;
    while (width >> bits > 1) {
        bits++;
    }
    int16_t inverse_q14 = (int16_t)(((uint32_t)AMB_ONE_Q14 << bits) / (uint16_t)width);

    /* From the start of the first point's window to the end of R's sample. */
    uint32_t lead = (uint32_t)amb_mul16((int16_t)(count & ~1u), (int16_t)span);
    lead += (uint16_t)((uint16_t)width / 2 + count - 1 - (uint16_t)offset);
    int16_t first_age = (int16_t)(frame->delay_samples + lead / (uint16_t)sample_width);
    int16_t first_share = (int16_t)(lead % (uint16_t)sample_width + 1);

    for (uint16_t i = 0; i < count; i++) {
        int32_t area = 0; /* within 2^27 */
        int16_t age = first_age, share = first_share;
        for (int16_t left = width; left > 0; left = (int16_t)(left - share), share = sample_width) {
            int16_t sample = sample_aged(state, age, &frame->partial);
            area = AMB_WRAP32(area, +, amb_mul16(sample, share < left ? share : left));
            age = AMB_WRAP16(age, -, 1);
        }
        points[i] = (int16_t)amb_round_shift32(amb_scale32(area, inverse_q14), bits);
        for (first_share = (int16_t)(first_share - (int16_t)(2 * span)); first_share <= 0;
             first_age = AMB_WRAP16(first_age, -, 1)) {
            first_share = (int16_t)(first_share + sample_width);
        }
    }
    remove_mean(points, count);
}

static void enqueue(amb_beat *state, uint16_t delay_samples)
{
    amb_beat_pending *beat = &state->queue[state->waiting++];
    if (delay_samples > MAX_MARK_DELAY) {
        delay_samples = MAX_MARK_DELAY;
    }
    beat->r_clock = (uint16_t)(state->clock - delay_samples);
    beat->rr_samples = 0;
    beat->span_samples = state->fs_hz;
    if (state->since_r_samples != NO_R && state->since_r_samples > delay_samples) {
        beat->rr_samples = (uint16_t)(state->since_r_samples - delay_samples);
        beat->span_samples =
            (uint16_t)amb_clamp32(beat->rr_samples, state->fs_hz / 4, 2 * state->fs_hz);
    }
    state->since_r_samples = delay_samples;
}

static AMB_NOINLINE void deliver(amb_beat *state, uint16_t age, amb_beat_frame *frame)
{
    frame->points_uv = state->points;
    frame->delay_samples = age;
    frame->rr_samples = state->queue[0].rr_samples;
    frame->partial = false;
    cut(state, state->points, state->length, state->queue[0].span_samples,
        peak_offset(state, frame), frame);
    cut(state, frame->qrs_uv, AMB_BEAT_QRS_POINTS, state->fs_hz / 4, 0, frame);
    state->waiting--;
    for (uint8_t i = 0; i < state->waiting; i++) {
        state->queue[i] = state->queue[i + 1];
    }
}

bool amb_beat_step(amb_beat *state, int16_t ecg_uv, uint16_t mark_delay_samples,
                   amb_beat_frame *frame)
{
    if (++state->newest == state->capacity) {
        state->newest = 0;
    }
    state->history[state->newest] = ecg_uv;
    if (state->filled != state->capacity) {
        state->filled++;
    }
    state->clock++;
    if (state->since_r_samples != NO_R) { /* counts up to NO_R, and forgets */
        state->since_r_samples++;
    }
    if (mark_delay_samples != AMB_BEAT_NO_MARK) {
        enqueue(state, mark_delay_samples);
    }
    if (state->waiting == 0) {
        return false;
    }
    /* A full queue has its oldest beat cut early, so that the next mark finds room. */
    uint16_t age = (uint16_t)(state->clock - state->queue[0].r_clock);
    if (age <= state->queue[0].span_samples / 2 && state->waiting < AMB_BEAT_QUEUE) {
        return false;
    }
    deliver(state, age, frame);
    return true;
}
