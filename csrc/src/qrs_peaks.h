/* From samples to peaks: resample to ticks, remove mains, differentiate, rectify, integrate.
 * What runs on every sample is here, so that it is inlined into the stage's step. */
#ifndef AMBULA_SRC_QRS_PEAKS_H
#define AMBULA_SRC_QRS_PEAKS_H

#include "ambula/qrs_peaks.h"
#include "arith.h"

#define AMB_PEAKS_MAX_RISE 2047 /* 4.5 mV in a tick; keeps the envelope within 16 bits */
#define AMB_PEAKS_MIN_HEIGHT 16 /* a QRS of about 25 uV */
#define AMB_PEAKS_CONFIRM_TICKS 14

amb_status amb_peaks_init(amb_qrs_peaks *peaks, const amb_qrs_config *config);

/* Describes the peak that amb_peaks_tick has just announced. Returns false if it is only the jump
 * into or out of a flat line. */
bool amb_peaks_locate(amb_qrs_peaks *peaks, amb_qrs_mark *mark);

/* The largest change from one tick to the next about that peak. */
uint16_t amb_peaks_steepest(const amb_qrs_peaks *peaks);

/* Turns a mark, at most 1000 ticks old, into a beat, and lets it vote on which way R points. */
void amb_peaks_report(amb_qrs_peaks *peaks, const amb_qrs_mark *mark, amb_qrs_beat *beat);

/* Below 200 Hz, mains would fold into the band of the QRS on the way to ticks. (1 + 1/z)^2 / 4. */
AMB_INLINE int16_t amb_peaks_presmooth(amb_qrs_peaks *peaks, int16_t ecg_uv)
{
    if (!peaks->presmoothed) {
        return ecg_uv;
    }
    int16_t half = ecg_uv >> 1, half_pair = (int16_t)(half + peaks->earlier_uv[0]) >> 1;
    ecg_uv = (int16_t)(half_pair + peaks->earlier_uv[1]);
    peaks->earlier_uv[0] = half;
    peaks->earlier_uv[1] = half_pair;
    return ecg_uv;
}

/* Brings the sample number up to date. Call it at least every 25 ticks, and before a report. */
AMB_INLINE void amb_peaks_count(amb_qrs_peaks *peaks)
{
    peaks->counted_sample += peaks->uncounted_samples;
    peaks->uncounted_samples = 0;
}

/* Adds a sample to the tick under way. Returns true if that completes it: call amb_peaks_tick.
 * Range: a tick and a sample are each at most 2^14 wide, so the area is within 2^30. */
AMB_INLINE bool amb_peaks_absorb(amb_qrs_peaks *peaks, int16_t ecg_uv)
{
    peaks->uncounted_samples++;
    peaks->area = AMB_WRAP32(peaks->area, +, amb_mul16(ecg_uv, peaks->sample_width));
    peaks->room = (int16_t)(peaks->room - peaks->sample_width);
    return peaks->room <= 0;
}

/* Gives the next tick its share of the last sample. Range: within +-2^13. */
AMB_INLINE int16_t amb_peaks_finish_tick(amb_qrs_peaks *peaks, int16_t ecg_uv)
{
    int16_t room = peaks->room;
    peaks->room = (int16_t)(room + peaks->tick_width);
    if (room == 0) {
        int16_t tick = (int16_t)(peaks->area >> 16);
        peaks->area = 0;
        return tick;
    }
    int32_t overhang = amb_mul16(ecg_uv, (int16_t)-room);
    int16_t tick = (int16_t)(AMB_WRAP32(peaks->area, -, overhang) >> 16);
    peaks->area = overhang;
    return tick;
}

/* (1 + 1/z)(1 + 13/8 z^-1 + z^-2) / 4 has zeros at 50 Hz and at 40 Hz, where 60 Hz folds to.
 * Range: within +-14848. */
AMB_INLINE int16_t amb_peaks_remove_mains(amb_qrs_peaks *peaks, int16_t tick)
{
    int16_t pair = AMB_WRAP16(tick, +, peaks->tick), middle = peaks->pairs[0];
    int16_t outer = AMB_WRAP16(pair, +, peaks->pairs[1]);
    peaks->tick = tick;
    peaks->pairs[0] = pair;
    peaks->pairs[1] = middle;
    int16_t quarter = middle >> 2, eighth = quarter >> 1;
    return (int16_t)((outer >> 2) + quarter + eighth + (eighth >> 2));
}

/* The magnitude of (1 - 1/z)^2 (1 - z^-2). Range: within 4 times the largest rise. */
AMB_INLINE uint16_t amb_peaks_rectify(amb_qrs_peaks *peaks, int16_t smooth)
{
    int16_t rise = AMB_WRAP16(smooth, -, peaks->smooth);
    peaks->smooth = smooth;
    rise = amb_clamp16(rise, -AMB_PEAKS_MAX_RISE, AMB_PEAKS_MAX_RISE);
    int16_t bend = (int16_t)(rise - peaks->rise);
    peaks->rise = rise;
    int16_t older = peaks->bends[1];
    peaks->bends[1] = peaks->bends[0];
    peaks->bends[0] = bend;
    return (uint16_t)(bend > older ? bend - older : older - bend);
}

/* Runs the chain for one tick. Returns true when the envelope had a peak 140 ms ago with nothing
 * higher since; `height` and `trough` describe it until the next tick. */
AMB_INLINE bool amb_peaks_tick(amb_qrs_peaks *peaks, int16_t ecg_uv)
{
    int16_t smooth = amb_peaks_remove_mains(peaks, amb_peaks_finish_tick(peaks, ecg_uv));
    peaks->history[(uint8_t)++peaks->clock_ticks % AMB_QRS_HISTORY_TICKS] = smooth;

    /* Range: at most 4 * 8188 + 3, which is below 2^15. */
    uint16_t gain = amb_peaks_rectify(peaks, smooth);
    uint16_t loss = peaks->envelope >> 2;
    uint16_t envelope = (uint16_t)(peaks->envelope + gain - loss);
    peaks->envelope = envelope;

    uint8_t wait_ticks = peaks->wait_ticks;
    if (gain > loss) {
        if (envelope > (wait_ticks != 0 ? peaks->height : AMB_PEAKS_MIN_HEIGHT)) {
            peaks->height = envelope;
            peaks->trough = envelope;
            peaks->wait_ticks = AMB_PEAKS_CONFIRM_TICKS;
            return false;
        }
    } else if (envelope < peaks->trough) {
        peaks->trough = envelope;
    }
    if (wait_ticks == 0) {
        return false;
    }
    peaks->wait_ticks = --wait_ticks;
    return wait_ticks == 0;
}

#endif
