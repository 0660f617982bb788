/* From samples to peaks: resample to ticks, band-pass, differentiate, rectify, integrate. */
#ifndef AMBULA_SRC_QRS_PEAKS_H
#define AMBULA_SRC_QRS_PEAKS_H

#include "ambula/qrs_peaks.h"
#include "arith.h"

amb_status amb_peaks_init(amb_qrs_peaks *peaks, uint16_t fs_hz, uint32_t first_sample);

/* Adds a sample to the tick under way. Returns false, and adds nothing, if the sample would
 * complete that tick: it then goes to amb_peaks_tick.
 * Range: a tick is at most 2^14 wide, so its area is within 2^29. */
AMB_INLINE bool amb_peaks_absorb(amb_qrs_peaks *peaks, int16_t ecg_uv)
{
    peaks->next_sample++;
    if (peaks->room <= peaks->sample_width) {
        return false;
    }
    peaks->room = (int16_t)(peaks->room - peaks->sample_width);
    peaks->area += amb_mul16(ecg_uv, peaks->sample_width);
    return true;
}

/* Runs the chain for one tick. Returns true when the integrated signal had a peak 200 ms ago with
 * nothing higher since; `height` and `peak_slope` describe it until the next tick. */
bool amb_peaks_tick(amb_qrs_peaks *peaks, int16_t ecg_uv);

/* Finds the R of the peak that amb_peaks_tick has just announced. */
void amb_peaks_locate(const amb_qrs_peaks *peaks, amb_qrs_mark *mark);

/* Turns a mark into a beat, and lets it vote on which way R points. */
void amb_peaks_report(amb_qrs_peaks *peaks, const amb_qrs_mark *mark, amb_qrs_beat *beat);

#endif
