#include "qrs_peaks.h"

#define TICK_HZ 100u
#define MAX_RISE 2047  /* 8 mV in a tick; the filter's taps add up to 12 in magnitude */
#define MAX_SLOPE 5461 /* a window of them fits 16 bits */
#define MIN_HEIGHT 64  /* a QRS of about 25 uV */
#define CONFIRM_TICKS 20

/* R is sought over 16 ticks that end a tick before the integrated peak. */
#define SEARCH_TICKS 16
#define SEARCH_OLDEST_AGE (CONFIRM_TICKS + SEARCH_TICKS)

amb_status amb_peaks_init(amb_qrs_peaks *peaks, uint16_t fs_hz, uint32_t first_sample)
{
    if (amb_outside(fs_hz, AMB_ECG_MIN_HZ, AMB_ECG_MAX_HZ)) {
        return AMB_BAD_RATE;
    }
    /* Time is counted in units that divide both a sample and a tick. With a tick just under 2^14
     * of them wide, the upper word of its area is its mean in units of about 4 uV. */
    uint16_t unit = (uint16_t)(16384u / fs_hz);
    peaks->sample_width = (int16_t)(TICK_HZ * unit);
    peaks->tick_width = (int16_t)(fs_hz * unit);
    peaks->room = peaks->tick_width;
    peaks->next_sample = first_sample;
    peaks->upward = true;
    return AMB_OK;
}

/* Splits the sample between the tick that it completes and the next. */
AMB_INLINE int16_t finish_tick(amb_qrs_peaks *peaks, int16_t ecg_uv)
{
    int16_t overhang = (int16_t)(peaks->sample_width - peaks->room);
    int16_t tick = (int16_t)((peaks->area + amb_mul16(ecg_uv, peaks->room)) >> 16);
    peaks->area = amb_mul16(ecg_uv, overhang);
    peaks->room = (int16_t)(peaks->tick_width - overhang);
    return tick;
}

AMB_INLINE int16_t add_previous(int16_t *previous, int16_t value)
{
    int16_t sum = (int16_t)(*previous + value);
    *previous = value;
    return sum;
}

/* (1 - 1/z)^2 (1 + 1/z)^4: band-pass and derivative in one, without a multiplication. */
AMB_INLINE int16_t filter(amb_qrs_peaks *peaks, int16_t tick)
{
    int16_t value = amb_clamp16((int16_t)(tick - peaks->tick), -MAX_RISE, MAX_RISE);
    peaks->tick = tick;
    value = add_previous(&peaks->delays[0], value);
    value = add_previous(&peaks->delays[1], value);
    value = add_previous(&peaks->delays[2], value);
    int16_t bend = (int16_t)(value - peaks->delays[3]);
    peaks->delays[3] = value;
    return add_previous(&peaks->delays[4], bend);
}

AMB_INLINE uint8_t next_index(uint8_t index, uint8_t size)
{
    return ++index == size ? 0 : index;
}

bool amb_peaks_tick(amb_qrs_peaks *peaks, int16_t ecg_uv)
{
    int16_t tick = finish_tick(peaks, ecg_uv);
    peaks->history_at = next_index(peaks->history_at, AMB_QRS_HISTORY_TICKS);
    peaks->history[peaks->history_at] = tick;
    peaks->slope = filter(peaks, tick);

    uint16_t slope = amb_abs16(peaks->slope);
    if (slope > MAX_SLOPE) {
        slope = MAX_SLOPE;
    }
    if (slope > peaks->steepest) {
        peaks->steepest = slope;
    }
    peaks->window_at = next_index(peaks->window_at, AMB_QRS_WINDOW_TICKS);
    uint16_t leaving = peaks->window[peaks->window_at];
    peaks->window[peaks->window_at] = slope;
    peaks->integrated = (uint16_t)(peaks->integrated + slope - leaving);

    if (peaks->wait_ticks == 0) {
        peaks->height = MIN_HEIGHT;
    }
    if (slope > leaving && peaks->integrated > peaks->height) {
        peaks->height = peaks->integrated;
        peaks->peak_slope = peaks->steepest;
        peaks->wait_ticks = CONFIRM_TICKS;
        return false;
    }
    if (peaks->wait_ticks == 0 || --peaks->wait_ticks != 0) {
        return false;
    }
    peaks->steepest = 0;
    return true;
}

static int16_t tick_aged(const amb_qrs_peaks *peaks, uint8_t age)
{
    uint8_t at = peaks->history_at;
    return peaks->history[age > at ? at + AMB_QRS_HISTORY_TICKS - age : at - age];
}

/* How much later than the middle tick the vertex of a parabola through three lies, -16 to 16.
 * The arguments are how far the middle one stands out from the other two. */
static int16_t vertex_q5(int16_t over_earlier, int16_t over_later)
{
    if (over_earlier <= 0) {
        return -16;
    }
    if (over_later <= 0) {
        return 16;
    }
    uint16_t total = (uint16_t)(over_earlier + over_later); /* each is below 2^14 */
    return (int16_t)((int16_t)(((uint32_t)over_earlier * 32 + total / 2) / total) - 16);
}

void amb_peaks_locate(const amb_qrs_peaks *peaks, amb_qrs_mark *mark)
{
    int16_t top = INT16_MIN, bottom = INT16_MAX;
    uint8_t top_age = 0, bottom_age = 0;
    for (uint8_t age = SEARCH_OLDEST_AGE; age > CONFIRM_TICKS; age--) {
        int16_t tick = tick_aged(peaks, age);
        if (tick > top) {
            top = tick;
            top_age = age;
        }
        if (tick < bottom) {
            bottom = tick;
            bottom_age = age;
        }
    }
    /* Range: ticks are within +-2^13, so all of these are within +-2^14. */
    int16_t baseline =
        (int16_t)((tick_aged(peaks, SEARCH_OLDEST_AGE) + tick_aged(peaks, CONFIRM_TICKS + 1)) >> 1);
    int16_t up = (int16_t)(top - baseline), down = (int16_t)(baseline - bottom);
    mark->upward_lead = (int16_t)(up - down);
    mark->swing = (int16_t)(up + down);

    /* The usual direction wins unless the other swing is twice as large, so that marks do not flip
     * between R and S. */
    bool upward = peaks->upward ? up >= down / 2 : up / 2 >= down;
    uint8_t age = upward ? top_age : bottom_age;
    int16_t middle = tick_aged(peaks, age);
    int16_t over_earlier = (int16_t)(middle - tick_aged(peaks, (uint8_t)(age + 1)));
    int16_t over_later = (int16_t)(middle - tick_aged(peaks, (uint8_t)(age - 1)));
    if (!upward) {
        over_earlier = (int16_t)-over_earlier;
        over_later = (int16_t)-over_later;
    }
    mark->age_ticks_q5 = (uint16_t)(age * 32 + 16 - vertex_q5(over_earlier, over_later));
}

void amb_peaks_report(amb_qrs_peaks *peaks, const amb_qrs_mark *mark, amb_qrs_beat *beat)
{
    /* Range: both leads are within +-(2^14 - 1). */
    int16_t lead = peaks->upward_lead;
    lead = (int16_t)(lead + ((mark->upward_lead - lead) >> 3));
    peaks->upward_lead = lead;
    if (amb_abs16(lead) > (uint16_t)mark->swing / 8) {
        peaks->upward = lead > 0;
    }

    /* Range: a mark is reported within 1000 ticks, so its age is below 2^15. */
    uint32_t age = (uint32_t)amb_mul16((int16_t)mark->age_ticks_q5, peaks->tick_width) >> 5;
    age += (uint16_t)(peaks->tick_width - peaks->room);
    beat->delay_samples = (uint16_t)(age / (uint16_t)peaks->sample_width);
    beat->sample = peaks->next_sample - 1 - beat->delay_samples;
}
