#include "ambula/monitor.h"

#include "arith.h"
#include "queue.h"

/* Long enough for every stage to report what it had in hand before the gap. */
#define MONITOR_HOLD_S 4
#define MONITOR_NO_MARK UINT16_MAX
#define MONITOR_PER_FRAME (AMB_MONITOR_IMPACT | AMB_MONITOR_MOVEMENT)

typedef enum { MONITOR_IDLE, MONITOR_WORKED, MONITOR_EVENT } monitor_progress;

static inline void begin_event(amb_event *event, amb_event_kind kind, uint32_t sample)
{
    amb_clear(event, sizeof *event);
    event->kind = (uint8_t)kind;
    event->sample = sample;
}

static inline monitor_progress report_overrun(amb_monitor *state, const amb_queue *queue,
                                              amb_event_kind kind, amb_event *event)
{
    begin_event(event, kind, queue->sample + 1);
    event->lost_samples = queue->gap_samples;
    state->lost_samples += queue->gap_samples;
    return MONITOR_EVENT;
}

#if AMB_MONITOR_STAGES & AMB_MONITOR_ECG
static AMB_NOINLINE void report_beat(amb_monitor *state, amb_event *event)
{
    uint32_t r_sample = state->ecg_queue.sample - state->mark_delay_samples;
    begin_event(event, AMB_EVENT_BEAT, r_sample);
    event->heart_rate_bpm = amb_qrs_heart_rate_bpm(&state->qrs);
    if (state->last_r_known) {
        int32_t rr_samples = (int32_t)(r_sample - state->last_r_sample);
        event->rr_samples = (uint16_t)amb_clamp32(rr_samples, 0, UINT16_MAX);
    } else if (state->last_r_sample - r_sample <= UINT16_MAX) {
        return; /* it came before the last lost sample, which stands in for the last R */
    }
    state->last_r_sample = r_sample;
    state->last_r_known = true;
}

static bool detect_beat(amb_monitor *state, amb_event *event)
{
    const int16_t *halves = state->ecg_queue.values;
    uint32_t counts = (uint32_t)(uint16_t)halves[1] << 16 | (uint16_t)halves[0];
    amb_qrs_beat beat;
    state->ecg_uv = amb_frontend_step(&state->frontend, (int32_t)counts);
    state->mark_delay_samples = MONITOR_NO_MARK;
    if (!amb_qrs_step(&state->qrs, state->ecg_uv, &beat)) {
        return false;
    }
    state->mark_delay_samples = beat.delay_samples;
    report_beat(state, event);
    return true;
}

static bool notice_signal(amb_monitor *state, amb_event *event)
{
    if (state->signal_lost == amb_qrs_signal_lost(&state->qrs)) {
        return false;
    }
    state->signal_lost = !state->signal_lost;
    begin_event(event, state->signal_lost ? AMB_EVENT_SIGNAL_LOST : AMB_EVENT_SIGNAL_FOUND,
                state->ecg_queue.sample);
    return true;
}
#endif

#if AMB_MONITOR_STAGES & AMB_MONITOR_FRAMES
/* Gives the stages that take a frame their turn, if there is one. A frame whose QRS has left the
 * history is flat, and would teach them nonsense. */
static void cut_frame(amb_monitor *state)
{
    amb_beat_frame frame;
    state->frame_delay_samples = MONITOR_NO_MARK;
    if (amb_beat_step(&state->beat, state->ecg_uv, state->mark_delay_samples, &frame) &&
        frame.delay_samples < state->oldest_r_samples) {
        state->points_uv = frame.points_uv;
        state->frame_delay_samples = frame.delay_samples;
        state->frame_ectopic = amb_ectopic_step(&state->ectopic, frame.qrs_uv, frame.rr_samples);
        state->frame_partial = frame.partial;
        state->frame_first = frame.rr_samples == 0;
        state->waiting_stages |= state->stages & MONITOR_PER_FRAME;
    }
}

static inline void begin_frame_event(const amb_monitor *state, amb_event_kind kind,
                                     amb_event *event)
{
    begin_event(event, kind, state->ecg_queue.sample - state->frame_delay_samples);
    event->ectopic = state->frame_ectopic;
    event->partial = state->frame_partial;
}
#endif

#if AMB_MONITOR_STAGES & AMB_MONITOR_IMPACT
static AMB_NOINLINE void measure_impact(amb_monitor *state, amb_event *event)
{
    amb_impact_result result = {0, 0, false};
#if AMB_MONITOR_STAGES & AMB_MONITOR_COVARIANCE
    if (state->stages & AMB_MONITOR_COVARIANCE) {
        amb_impact_covariance_step(&state->impact.covariance, state->points_uv,
                                   state->frame_ectopic, &result);
    }
#endif
#if AMB_MONITOR_STAGES & AMB_MONITOR_LOWRANK
    if (state->stages & AMB_MONITOR_LOWRANK) {
        amb_impact_lowrank_step(&state->impact.lowrank, state->points_uv, state->frame_ectopic,
                                &result);
    }
#endif
    begin_frame_event(state, AMB_EVENT_IMPACT, event);
    event->impact_uv_q6 = result.impact_uv_q6;
    event->residual_uv_q6 = result.residual_uv_q6;
    event->settled = result.settled;
}
#endif

#if AMB_MONITOR_STAGES & AMB_MONITOR_MOVEMENT
static AMB_NOINLINE void classify_frame(amb_monitor *state, amb_event *event)
{
    amb_movement_result result;
    bool skip = state->frame_ectopic | state->frame_partial | state->frame_first;
    amb_movement_step(&state->movement, state->points_uv, skip, &result);
    state->strength_q14 = result.strength_q14;
    begin_frame_event(state, AMB_EVENT_MOVEMENT, event);
    event->label = result.label;
}
#endif

#if AMB_MONITOR_STAGES & AMB_MONITOR_CLEAN
static bool clean_sample(amb_monitor *state, amb_event *event)
{
    amb_clean_result result;
    if (!amb_clean_step(&state->clean, state->ecg_uv, state->frame_delay_samples,
                        state->frame_ectopic, state->strength_q14, &result)) {
        return false;
    }
    begin_event(event, AMB_EVENT_CLEANED, state->ecg_queue.sample - state->clean_delay_samples);
    event->cleaned_uv = result.cleaned_uv;
    return true;
}
#endif

#if AMB_MONITOR_STAGES & AMB_MONITOR_WAVES
static bool locate_waves(amb_monitor *state, amb_event *event)
{
    amb_waves_beat beat;
    if (!amb_waves_step(&state->waves, state->ecg_uv, state->mark_delay_samples, &beat)) {
        return false;
    }
    begin_event(event, AMB_EVENT_WAVES, state->ecg_queue.sample - beat.delay_samples);
    event->p_before_samples = beat.p_before_samples;
    event->t_after_samples = beat.t_after_samples;
    return true;
}
#endif

#if AMB_MONITOR_STAGES & AMB_MONITOR_PEP
static AMB_NOINLINE void report_pep(amb_monitor *state, const amb_ensemble_average *average,
                                    amb_event *event)
{
    amb_pep_result result;
    amb_pep_step(&state->pep, average->points_g_q14, average->rest, average->clarity_q4, &result);
    /* Range: an ensemble lasts under 2^19 ticks. */
    uint32_t age_ticks = average->centre_ticks + AMB_SCG_BAND_DELAY_TICKS;
    uint32_t age_samples = age_ticks * state->fs_hz / AMB_SCG_TICK_HZ;
    begin_event(event, AMB_EVENT_PEP, state->ecg_queue.sample - age_samples);
    event->pep_ms_q6 = result.pep_ms_q6;
    event->change_ms_q6 = result.change_ms_q6;
    event->confidence_percent = result.confidence_percent;
    event->sure = result.sure;
    event->rest = average->rest;
}

static bool follow_pep(amb_monitor *state, amb_event *event)
{
    amb_scg_tick tick;
    amb_ensemble_average average;
    if (!amb_scg_band_step(&state->scg_band, state->ecg_uv, state->ecg_queue.values[2],
                           state->mark_delay_samples, &tick) ||
        !amb_ensemble_step(&state->ensemble, tick.ecg_uv, tick.scg_g_q14, tick.mark_ticks,
                           &average)) {
        return false;
    }
    report_pep(state, &average, event);
    return true;
}
#endif

#if AMB_MONITOR_STAGES & AMB_MONITOR_ECG
/* True once for each sample, if one of these stages is chosen. */
AMB_INLINE bool takes_turn(amb_monitor *state, uint16_t stages)
{
    bool waiting = (state->waiting_stages & stages) != 0;
    state->waiting_stages &= (uint16_t)~stages;
    return waiting;
}

/* Finishes the sample in hand or starts the next, and stops at the first event. */
static monitor_progress work_on_ecg(amb_monitor *state, amb_event *event)
{
    if (state->waiting_stages == 0) {
        amb_queue *queue = &state->ecg_queue;
        amb_queue_item item = amb_queue_pop(queue, (uint16_t)(MONITOR_HOLD_S * state->fs_hz));
        if (item == AMB_QUEUE_EMPTY) {
            return MONITOR_IDLE;
        }
        if (item == AMB_QUEUE_GAP) {
            return report_overrun(state, queue, AMB_EVENT_OVERRUN, event);
        }
        if (item == AMB_QUEUE_HELD) {
            state->last_r_sample = queue->sample;
            state->last_r_known = false;
        }
        state->waiting_stages = state->stages & (AMB_MONITOR_ECG & ~MONITOR_PER_FRAME);
        if (detect_beat(state, event)) {
            return MONITOR_EVENT;
        }
    }
    if (takes_turn(state, AMB_MONITOR_BEATS)) {
#if AMB_MONITOR_STAGES & AMB_MONITOR_FRAMES
        if (state->stages & AMB_MONITOR_FRAMES) {
            cut_frame(state);
        }
#endif
        if (notice_signal(state, event)) {
            return MONITOR_EVENT;
        }
    }
#if AMB_MONITOR_STAGES & AMB_MONITOR_IMPACT
    if (takes_turn(state, AMB_MONITOR_IMPACT)) {
        measure_impact(state, event);
        return MONITOR_EVENT;
    }
#endif
#if AMB_MONITOR_STAGES & AMB_MONITOR_MOVEMENT
    if (takes_turn(state, AMB_MONITOR_MOVEMENT)) {
        classify_frame(state, event);
        return MONITOR_EVENT;
    }
#endif
#if AMB_MONITOR_STAGES & AMB_MONITOR_CLEAN
    if (takes_turn(state, AMB_MONITOR_CLEAN) && clean_sample(state, event)) {
        return MONITOR_EVENT;
    }
#endif
#if AMB_MONITOR_STAGES & AMB_MONITOR_WAVES
    if (takes_turn(state, AMB_MONITOR_WAVES) && locate_waves(state, event)) {
        return MONITOR_EVENT;
    }
#endif
#if AMB_MONITOR_STAGES & AMB_MONITOR_PEP
    if (takes_turn(state, AMB_MONITOR_PEP) && follow_pep(state, event)) {
        return MONITOR_EVENT;
    }
#endif
    return MONITOR_WORKED;
}
#endif

#if AMB_MONITOR_STAGES & AMB_MONITOR_ACTIVITY
/* From the middle of a window to its label: the rest of it, the filter, and the matcher's wait. */
#define MONITOR_LABEL_DELAY (31 + 32 + 32 * AMB_ACTIVITY_DELAY_WINDOWS)

static AMB_NOINLINE monitor_progress label_window(amb_monitor *state, amb_event *event)
{
    amb_accel_window window;
    amb_activity_result result;
    if (!amb_accel_step(&state->accel, state->accel_queue.values, &window) ||
        !amb_activity_step(&state->activity, window.features, window.gravity_q14, window.norm_mg,
                           &result)) {
        return MONITOR_WORKED;
    }
    begin_event(event, AMB_EVENT_ACTIVITY, state->accel_queue.sample - MONITOR_LABEL_DELAY);
    event->label = result.label;
    return MONITOR_EVENT;
}

static monitor_progress work_on_accel(amb_monitor *state, amb_event *event)
{
    amb_queue_item item = amb_queue_pop(&state->accel_queue, MONITOR_HOLD_S * AMB_ACCEL_HZ);
    if (item == AMB_QUEUE_EMPTY) {
        return MONITOR_IDLE;
    }
    if (item == AMB_QUEUE_GAP) {
        return report_overrun(state, &state->accel_queue, AMB_EVENT_ACCEL_OVERRUN, event);
    }
    return label_window(state, event);
}
#endif

bool amb_monitor_push(amb_monitor *state, int32_t ecg_counts, int16_t scg_counts)
{
    (void)state, (void)ecg_counts, (void)scg_counts;
#if AMB_MONITOR_STAGES & AMB_MONITOR_ECG
    if (state->stages & AMB_MONITOR_BEATS) {
        return amb_queue_push(&state->ecg_queue, (int16_t)ecg_counts, (int16_t)(ecg_counts >> 16),
                              scg_counts);
    }
#endif
    return true;
}

bool amb_monitor_push_accel(amb_monitor *state, const int16_t *counts)
{
    (void)state, (void)counts;
#if AMB_MONITOR_STAGES & AMB_MONITOR_ACTIVITY
    if (state->stages & AMB_MONITOR_ACTIVITY) {
        return amb_queue_push(&state->accel_queue, counts[0], counts[1], counts[2]);
    }
#endif
    return true;
}

bool amb_monitor_poll(amb_monitor *state, amb_event *event)
{
    (void)state, (void)event;
    for (;;) {
        monitor_progress accel = MONITOR_IDLE, ecg = MONITOR_IDLE;
#if AMB_MONITOR_STAGES & AMB_MONITOR_ACTIVITY
        if (state->stages & AMB_MONITOR_ACTIVITY) {
            accel = work_on_accel(state, event);
        }
        if (accel == MONITOR_EVENT) {
            return true;
        }
#endif
#if AMB_MONITOR_STAGES & AMB_MONITOR_ECG
        if (state->stages & AMB_MONITOR_BEATS) {
            ecg = work_on_ecg(state, event);
        }
        if (ecg == MONITOR_EVENT) {
            return true;
        }
#endif
        if (accel == MONITOR_IDLE && ecg == MONITOR_IDLE) {
            return false;
        }
    }
}
