/* The filter chain and peak picker inside a beat detector, and the beat that it reports. */
#ifndef AMBULA_QRS_PEAKS_H
#define AMBULA_QRS_PEAKS_H

#include "ambula/common.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    uint32_t sample;        /* of the R peak, counted from first_sample, modulo 2^32 */
    uint16_t delay_samples; /* how long ago that was; 0 is the sample just passed in */
} amb_qrs_beat;

#define AMB_QRS_HISTORY_TICKS 40
#define AMB_QRS_WINDOW_TICKS 12

/* Private. A tick is 10 ms: the chain runs at 100 Hz whatever the input rate. */
typedef struct {
    uint32_t next_sample;
    int32_t area;
    int16_t sample_width;
    int16_t tick_width;
    int16_t room;
    int16_t tick;
    int16_t delays[5];
    int16_t slope;
    uint16_t integrated;
    uint16_t steepest;
    uint16_t height;
    uint16_t peak_slope;
    int16_t upward_lead;
    bool upward;
    uint8_t wait_ticks;
    uint8_t history_at;
    uint8_t window_at;
    uint16_t window[AMB_QRS_WINDOW_TICKS];
    int16_t history[AMB_QRS_HISTORY_TICKS];
} amb_qrs_peaks;

/* Private. Where a peak's R lies, and by how much its upward swing beats its downward one. */
typedef struct {
    uint16_t age_ticks_q5;
    int16_t upward_lead;
    int16_t swing;
} amb_qrs_mark;

#ifdef __cplusplus
}
#endif

#endif
