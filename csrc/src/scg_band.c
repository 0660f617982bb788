#include "ambula/scg_band.h"

#include "ambula/flash.h"
#include "arith.h"

#define PER_TRIANGLE_Q28 14096 /* 1 / AMB_SCG_BOX_TICKS^2 */
#define HALF_TAPS (AMB_SCG_TAPS / 2)

/* Up to the middle tap, of sincs under a Kaiser window with beta 4. */
static const int16_t low_passes_q14[3][HALF_TAPS + 1] AMB_FLASH = {
    /* 55, 35 and 40 Hz */
    {29, 25, -62, -90, 79, 211, -37, -385, -125, 590, 503, -787, -1367, 930, 5078, 7201},
    {18, -13, -73, -106, -41, 131, 295, 265, -63, -553, -817, -425, 783, 2491, 4000, 4601},
    {18, 52, 39, -56, -163, -130, 108, 378, 343, -162, -813, -885, 203, 2283, 4361, 5233},
};

/* A tick is area * 8192 / divisor. Range: the divisor is at least 2^15. */
static void open_channel(amb_scg_channel *channel, uint32_t divisor, uint8_t low_pass)
{
    for (channel->gain_bits = 2; divisor > UINT16_MAX; divisor >>= 1) {
        channel->gain_bits++;
    }
    channel->gain_q14 = (int16_t)(((UINT32_C(1) << 29) + divisor / 2) / divisor);
    for (uint8_t i = 0; i <= HALF_TAPS; i++) {
        channel->taps_q14[i] = AMB_FLASH_INT16(&low_passes_q14[low_pass][i]);
        channel->taps_q14[AMB_SCG_TAPS - 1 - i] = channel->taps_q14[i];
    }
}

amb_status amb_scg_band_init(amb_scg_band *state, const amb_scg_band_config *config)
{
    if (amb_outside(config->fs_hz, AMB_SCG_TICK_HZ, AMB_ECG_MAX_HZ)) {
        return AMB_BAD_RATE;
    }
    if (config->counts_per_g < 256) {
        return AMB_BAD_SCALE;
    }
    if (config->method > AMB_SCG_PUBLISHED) {
        return AMB_BAD_METHOD;
    }
    amb_clear(state, sizeof *state);
    state->fs_hz = state->room = (int16_t)config->fs_hz;
    state->mark_ticks = AMB_SCG_NO_MARK_TICKS;
    open_channel(&state->ecg, (uint32_t)config->fs_hz * 8192, 2);
    open_channel(&state->scg, (uint32_t)config->fs_hz * config->counts_per_g, config->method);
    return AMB_OK;
}

/* Ends a channel's tick, and returns the filtered value in Q14. The high-pass takes away a
 * triangular mean, which is the second difference over a box's length, summed twice. */
static int32_t filtered_q14(const amb_scg_band *state, amb_scg_channel *channel)
{
    int16_t mean = amb_saturate16(
        amb_round_shift32(amb_scale32(channel->area, channel->gain_q14), channel->gain_bits));
    if (!state->started) {
        channel->offset = mean;
    }
    int16_t value = amb_saturate16((int32_t)mean - channel->offset);

    uint16_t oldest = state->oldest;
    uint16_t middle = (uint16_t)(oldest < AMB_SCG_BOX_TICKS ? oldest + AMB_SCG_BOX_TICKS
                                                            : oldest - AMB_SCG_BOX_TICKS);
    uint16_t centre = (uint16_t)(middle == 2 * AMB_SCG_BOX_TICKS - 1 ? 0 : middle + 1);
    channel->box_sum +=
        (uint32_t)(value - 2 * (int32_t)channel->past[middle] + channel->past[oldest]);
    channel->triangle_sum += channel->box_sum; /* within 138^2 * 2^15 < 2^30 */
    channel->past[oldest] = value;
    int32_t triangle_sum = (int32_t)(channel->triangle_sum << 1) >> 1;
    int16_t level = amb_saturate16((amb_scale32(triangle_sum, PER_TRIANGLE_Q28) + 8192) >> 14);
    channel->high_passed = amb_saturate16((int32_t)channel->past[centre] - level);

    int16_t *recent = &channel->recent[state->newest];
    recent[0] = recent[AMB_SCG_TAPS] = channel->high_passed;
    return amb_dot16(recent, channel->taps_q14, AMB_SCG_TAPS); /* within 27797 * 2^15 < 2^30 */
}

/* Time is counted in units of which a sample has 250 and a tick fs_hz, so that all edges are whole
 * numbers. An area is within 1000 * 2^15. */
bool amb_scg_band_step(amb_scg_band *state, int16_t ecg_uv, int16_t scg_counts,
                       uint16_t mark_delay_samples, amb_scg_tick *tick)
{
    int16_t room = state->room;
    if (mark_delay_samples != AMB_SCG_NO_MARK_SAMPLES) {
        /* From the middle of R's sample to the end of the next tick. */
        uint32_t lead = (uint32_t)mark_delay_samples * AMB_SCG_TICK_HZ +
                        (uint16_t)(room + state->fs_hz - AMB_SCG_TICK_HZ / 2 - 1);
        state->mark_ticks =
            amb_saturate16((int32_t)(lead / (uint16_t)state->fs_hz) - 1 - AMB_SCG_BAND_DELAY_TICKS);
    }
    int16_t share = room < AMB_SCG_TICK_HZ ? room : AMB_SCG_TICK_HZ;
    state->ecg.area += amb_mul16(ecg_uv, share);
    state->scg.area += amb_mul16(scg_counts, share);
    if (room > AMB_SCG_TICK_HZ) {
        state->room = (int16_t)(room - AMB_SCG_TICK_HZ);
        return false;
    }
    tick->ecg_uv = amb_saturate16((filtered_q14(state, &state->ecg) + 8192) >> 14);
    tick->scg_g_q14 = amb_saturate16((filtered_q14(state, &state->scg) + 4096) >> 13);
    tick->mark_ticks = state->mark_ticks;

    share = (int16_t)(AMB_SCG_TICK_HZ - share);
    state->ecg.area = amb_mul16(ecg_uv, share);
    state->scg.area = amb_mul16(scg_counts, share);
    state->room = (int16_t)(state->fs_hz - share);
    state->mark_ticks = AMB_SCG_NO_MARK_TICKS;
    state->oldest = (uint16_t)(state->oldest == 2 * AMB_SCG_BOX_TICKS - 1 ? 0 : state->oldest + 1);
    state->newest = (uint8_t)(state->newest == 0 ? AMB_SCG_TAPS - 1 : state->newest - 1);
    state->started = true;
    return true;
}
