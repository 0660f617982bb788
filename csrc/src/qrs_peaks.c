#include "qrs_peaks.h"

#include "octaves.h"

#define TICK_HZ 100u
#define PRESMOOTH_BELOW_HZ 200

/* R is sought over these ticks, which end just after the envelope's peak. */
#define NEWEST_AGE 12
#define OLDEST_AGE 27
#define CURVATURE_TICKS 3
#define DELAY_TICKS_Q5 64 /* half a tick to its middle, and 1.5 in the mains filter */

#define FLAT_ROUNDING 3
#define EDGE_STEP_Q4 10
#define MAX_VERTEX_Q4 60
#define MAX_SHARPNESS_Q4 36
#define MAX_LEAN_Q4 32
#define TURNING_LEAN_Q8 128

/* The lean above which a mark goes on the upward swing, for each usual direction. */
#define UPWARD (-AMB_OCTAVE_Q4)
#define DOWNWARD AMB_OCTAVE_Q4

amb_status amb_peaks_init(amb_qrs_peaks *peaks, const amb_qrs_config *config)
{
    uint16_t fs_hz = config->fs_hz;
    if (amb_outside(fs_hz, AMB_ECG_MIN_HZ, AMB_ECG_MAX_HZ)) {
        return AMB_BAD_RATE;
    }
    /* Time is counted in units that divide both a sample and a tick. With a tick just under 2^14
     * of them wide, the upper word of its area is its mean in units of about 4 uV. */
    uint16_t unit = (uint16_t)(16384u / fs_hz);
    peaks->sample_width = (int16_t)(TICK_HZ * unit);
    peaks->tick_width = (int16_t)(fs_hz * unit);
    peaks->samples_per_tick_q11 = (int16_t)(fs_hz * 41u / 2 - fs_hz / 64); /* 20.48 */
    peaks->room = peaks->tick_width;
    peaks->presmoothed = fs_hz < PRESMOOTH_BELOW_HZ;
    peaks->counted_sample = config->first_sample - 1;
    return AMB_OK;
}

AMB_INLINE int16_t smooth_at(const amb_qrs_peaks *peaks, uint8_t clock_ticks)
{
    return peaks->history[clock_ticks % AMB_QRS_HISTORY_TICKS];
}

/* Range: within +-14848, so the sum or difference of two fits. */
static AMB_NOINLINE int16_t smooth_aged(const amb_qrs_peaks *peaks, uint8_t age)
{
    return smooth_at(peaks, (uint8_t)(peaks->clock_ticks - age));
}

/* Half of how far a tick stands above the chord across it. Drift and T waves add little to this.
 * Range: as for smooth_aged. */
static AMB_NOINLINE int16_t curvature_aged(const amb_qrs_peaks *peaks, uint8_t age)
{
    uint8_t at = (uint8_t)(peaks->clock_ticks - age);
    int16_t ends = AMB_WRAP16(smooth_at(peaks, (uint8_t)(at - CURVATURE_TICKS)), +,
                              smooth_at(peaks, (uint8_t)(at + CURVATURE_TICKS)));
    return AMB_WRAP16(smooth_at(peaks, at), -, ends >> 1) >> 1;
}

/* How far the ECG moved from one age to another. */
static AMB_NOINLINE uint16_t moved(const amb_qrs_peaks *peaks, uint8_t older, uint8_t newer)
{
    return amb_abs16(AMB_WRAP16(smooth_aged(peaks, newer), -, smooth_aged(peaks, older)));
}

/* Whether 100 ms of the history show nothing but rounding and the front end's decay of 5 %. */
static AMB_NOINLINE bool is_flat(const amb_qrs_peaks *peaks, uint8_t middle_age)
{
    uint16_t decay = amb_abs16(smooth_aged(peaks, middle_age)) / 32;
    uint16_t early = moved(peaks, (uint8_t)(middle_age + 5), middle_age);
    uint16_t late = moved(peaks, middle_age, (uint8_t)(middle_age - 5));
    return early <= decay + FLAT_ROUNDING &&
           (uint16_t)(early - late + FLAT_ROUNDING) <= decay / 16 + 2 * FLAT_ROUNDING;
}

bool amb_peaks_locate(amb_qrs_peaks *peaks, amb_qrs_mark *mark)
{
    int16_t top = INT16_MIN, bottom = INT16_MAX;
    uint8_t top_age = 0, bottom_age = 0;
    for (uint8_t age = OLDEST_AGE; age >= NEWEST_AGE; age--) {
        int16_t curvature = curvature_aged(peaks, age);
        if (curvature > top) {
            top = curvature;
            top_age = age;
        }
        if (curvature < bottom) {
            bottom = curvature;
            bottom_age = age;
        }
    }
    int16_t swing = (int16_t)(top - bottom);
    mark->sharpness_q4 = amb_ratio_q4((int16_t)peaks->height, swing, MAX_SHARPNESS_Q4);

    int16_t baseline =
        AMB_WRAP16(smooth_aged(peaks, OLDEST_AGE), +, smooth_aged(peaks, NEWEST_AGE)) >> 1;
    uint16_t step = moved(peaks, OLDEST_AGE, NEWEST_AGE);
    int8_t step_q4 = amb_ratio_q4((int16_t)step, swing, AMB_OCTAVE_Q4);
    mark->step_q4 = (uint8_t)(step_q4 > 0 ? step_q4 : 0);
    int8_t lean_q4 =
        amb_ratio_q4(AMB_WRAP16(smooth_aged(peaks, top_age), -, baseline),
                     AMB_WRAP16(baseline, -, smooth_aged(peaks, bottom_age)), MAX_LEAN_Q4);
    mark->lean_q4 = lean_q4;
    mark->height_q4 = amb_log2_q4(peaks->height);

    /* Until a beat has voted, a peak that towers over the earlier ones says which way R points.
     * Range: a height is below 240. */
    if (mark->height_q4 > peaks->leader_q4) {
        peaks->leader_q4 = (uint8_t)(mark->height_q4 + AMB_OCTAVE_Q4 / 2);
        peaks->least_lean_q4 = lean_q4 >= -AMB_OCTAVE_Q4 / 4 ? UPWARD : DOWNWARD;
    }
    /* The usual direction wins unless the other swing is twice as large, so that marks do not flip
     * between R and S. */
    bool upward = lean_q4 > peaks->least_lean_q4;
    uint8_t age = upward ? top_age : bottom_age;
    int16_t middle = upward ? top : bottom;
    int16_t over_earlier = (int16_t)(middle - curvature_aged(peaks, (uint8_t)(age + 1)));
    int16_t over_later = (int16_t)(middle - curvature_aged(peaks, (uint8_t)(age - 1)));
    if (!upward) {
        over_earlier = (int16_t)-over_earlier;
        over_later = (int16_t)-over_later;
    }
    /* The vertex of a parabola through the three, to within half a millisecond. */
    int8_t vertex_q5 = amb_ratio_q4(over_earlier, over_later, MAX_VERTEX_Q4) >> 2;
    mark->time_ticks_q5 =
        (uint16_t)((peaks->clock_ticks - age) * 32u + (uint16_t)(vertex_q5 - DELAY_TICKS_Q5));

    /* An edge is a step that stays, with a flat line on one side. */
    return !(step_q4 >= EDGE_STEP_Q4 && moved(peaks, NEWEST_AGE, 0) < step &&
             (is_flat(peaks, 5) || is_flat(peaks, AMB_QRS_HISTORY_TICKS - 6)));
}

uint16_t amb_peaks_steepest(const amb_qrs_peaks *peaks)
{
    uint16_t steepest = 0;
    for (uint8_t age = NEWEST_AGE; age < OLDEST_AGE; age++) {
        uint16_t slope = moved(peaks, (uint8_t)(age + 1), age);
        if (slope > steepest) {
            steepest = slope;
        }
    }
    return steepest;
}

void amb_peaks_report(amb_qrs_peaks *peaks, const amb_qrs_mark *mark, amb_qrs_beat *beat)
{
    peaks->leader_q4 = UINT8_MAX;
    amb_track(&peaks->lean_q8, mark->lean_q4);
    if (peaks->lean_q8 > TURNING_LEAN_Q8) {
        peaks->least_lean_q4 = UPWARD;
    } else if (peaks->lean_q8 < -TURNING_LEAN_Q8) {
        peaks->least_lean_q4 = DOWNWARD;
    }

    /* The last sample reaches a little into the next tick, which is about 2^14 wide. */
    uint8_t overhang_q5 = (uint8_t)((uint16_t)(peaks->tick_width - peaks->room) >> 9);
    int16_t age_ticks_q5 = (int16_t)(peaks->clock_ticks * 32u + overhang_q5 - mark->time_ticks_q5);
    uint16_t delay_samples = (uint16_t)(amb_mul16(age_ticks_q5, peaks->samples_per_tick_q11) >> 16);
    beat->delay_samples = (uint16_t)(delay_samples + peaks->presmoothed);
    beat->sample = peaks->counted_sample - beat->delay_samples;
}
