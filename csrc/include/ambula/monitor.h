/* The monitor: the chosen stages, wired up. An interrupt pushes samples into a queue, and the main
 * loop polls for events, which is when the work is done.
 *
 * One interrupt may push ECG, another may push acceleration, and one loop may poll, all on one
 * core and without masking interrupts. The push calls do not multiply. Nothing may push until init
 * has returned AMB_OK.
 *
 * Samples that find the queue full are lost, but their time is not: they keep their numbers, an
 * overrun event counts them, and the stages see the last sample held in their place. */
#ifndef AMBULA_MONITOR_H
#define AMBULA_MONITOR_H

#include "ambula/common.h"
#include "ambula/flash.h"

#define AMB_MONITOR_BEATS 0x01      /* frontend and qrs; the other ECG stages imply it */
#define AMB_MONITOR_COVARIANCE 0x02 /* beat, ectopic and impact_covariance */
#define AMB_MONITOR_LOWRANK 0x04    /* beat, ectopic and impact_lowrank; not with the former */
#define AMB_MONITOR_ACTIVITY 0x08   /* accel and activity */
#define AMB_MONITOR_ALL 0x0F

/* The stages that are compiled in. The others cost no flash and no RAM. It sets the layout of
 * amb_monitor, so define it for the whole build or not at all; init refuses a mixture. */
#ifndef AMB_MONITOR_STAGES
#define AMB_MONITOR_STAGES AMB_MONITOR_ALL
#endif

#define AMB_MONITOR_IMPACT (AMB_MONITOR_COVARIANCE | AMB_MONITOR_LOWRANK)
#define AMB_MONITOR_ECG (AMB_MONITOR_BEATS | AMB_MONITOR_IMPACT)

#if AMB_MONITOR_STAGES & AMB_MONITOR_ECG
#include "ambula/frontend.h"
#include "ambula/qrs.h"
#endif
#if AMB_MONITOR_STAGES & AMB_MONITOR_IMPACT
#include "ambula/beat.h"
#include "ambula/ectopic.h"
#endif
#if AMB_MONITOR_STAGES & AMB_MONITOR_COVARIANCE
#include "ambula/impact_covariance.h"
#endif
#if AMB_MONITOR_STAGES & AMB_MONITOR_LOWRANK
#include "ambula/impact_lowrank.h"
#endif
#if AMB_MONITOR_STAGES & AMB_MONITOR_ACTIVITY
#include "ambula/activity.h"
#endif

#ifdef __cplusplus
extern "C" {
#endif

#define AMB_MONITOR_MAX_QUEUE 4096
#define AMB_MONITOR_MAX_ACCEL_QUEUE 512

/* The memory that init needs is this, plus that of each chosen stage which takes any. Count a queue
 * that no chosen stage reads as 0. */
#define AMB_MONITOR_QUEUE_WORDS(queue_samples, accel_queue_samples)                                \
    (3 * (queue_samples) + 4 * (accel_queue_samples))

/* Each setting is that of the stage named beside it, and is ignored if that stage is not chosen. */
typedef struct {
    uint16_t stages;              /* some or all of AMB_MONITOR_STAGES */
    uint16_t queue_samples;       /* of ECG, 2 to 4096: `ambula budget --stages` says how many */
    uint16_t accel_queue_samples; /* 2 to 512 */
    uint32_t first_sample;        /* the number that the first sample of either queue gets */
    uint16_t fs_hz;               /* frontend */
    uint32_t counts_per_mv;
    uint16_t length; /* beat */
    uint16_t history_samples;
    uint16_t components; /* impact */
    uint16_t forgetting_q14;
    uint16_t counts_per_g; /* accel */
    int16_t up_x;
    int16_t up_y;
    int16_t up_z;
    const uint8_t *activity_model; /* activity */
    uint16_t activity_model_bytes;
} amb_monitor_config;

typedef enum {
    AMB_EVENT_OVERRUN = 0,       /* `sample` is the first ECG sample that was lost */
    AMB_EVENT_ACCEL_OVERRUN = 1, /* the same for acceleration */
    AMB_EVENT_SIGNAL_FOUND = 2,  /* the signal counts as lost until the first of these */
    AMB_EVENT_SIGNAL_LOST = 3,   /* see amb_qrs_signal_lost */
    AMB_EVENT_BEAT = 4,          /* `sample` is the R peak */
    AMB_EVENT_IMPACT = 5,        /* that of an earlier beat event, unless R has left the history */
    AMB_EVENT_ACTIVITY = 6       /* `sample` is the middle of the window */
} amb_event_kind;

/* Members that are not for this kind are 0. */
typedef struct {
    uint32_t sample;       /* in its own queue's samples, lost ones included, modulo 2^32 */
    uint32_t lost_samples; /* overruns */
    uint32_t impact_uv_q6; /* impact, as in amb_impact_result */
    uint32_t residual_uv_q6;
    uint16_t rr_samples;     /* beat: 0 for the first and across an overrun; saturates */
    uint16_t heart_rate_bpm; /* beat: 0 while it is withheld */
    uint8_t kind;            /* an amb_event_kind */
    uint8_t label;           /* activity: an amb_activity_label */
    bool ectopic;            /* impact */
    bool settled;            /* impact */
    bool partial;            /* impact: the frame ran past the history */
} amb_event;

/* Private. */
typedef struct {
    volatile int16_t *first, *last;
    volatile int16_t *head; /* this and `missed` are the interrupt's alone */
    uint32_t missed;
    volatile int16_t *tail; /* this and the rest are the main loop's alone */
    uint32_t sample;        /* the number of the one in hand */
    uint32_t gap_samples;
    uint16_t hold_samples;
    uint8_t slot_words;
    int16_t values[3];
} amb_queue;

typedef struct {
    uint16_t stages;
    uint16_t waiting_stages; /* those yet to see the ECG sample in hand */
    int16_t ecg_uv;
    uint32_t lost_samples;
#if AMB_MONITOR_STAGES & AMB_MONITOR_ECG
    uint16_t fs_hz;
    uint16_t mark_delay_samples;
    uint32_t last_r_sample;
    bool last_r_known;
    bool signal_lost;
    amb_queue ecg_queue;
    amb_frontend frontend;
    amb_qrs qrs;
#endif
#if AMB_MONITOR_STAGES & AMB_MONITOR_IMPACT
    uint16_t oldest_r_samples;
    amb_beat beat;
    amb_ectopic ectopic;
    union {
#if AMB_MONITOR_STAGES & AMB_MONITOR_COVARIANCE
        amb_impact_covariance covariance;
#endif
#if AMB_MONITOR_STAGES & AMB_MONITOR_LOWRANK
        amb_impact_lowrank lowrank;
#endif
    } impact;
#endif
#if AMB_MONITOR_STAGES & AMB_MONITOR_ACTIVITY
    amb_queue accel_queue;
    amb_accel accel;
    amb_activity activity;
#endif
} amb_monitor;

/* Private. */
amb_status amb_monitor_init_built(amb_monitor *state, const amb_monitor_config *config,
                                  int16_t *memory, uint16_t memory_words, uint16_t built_stages);

static inline amb_status amb_monitor_init(amb_monitor *state, const amb_monitor_config *config,
                                          int16_t *memory, uint16_t memory_words)
{
    return amb_monitor_init_built(state, config, memory, memory_words, AMB_MONITOR_STAGES);
}

/* Call these at fs_hz and at 50 Hz. They return false if the sample was lost. Samples that no
 * chosen stage reads are ignored. `counts` is x, y, z. */
bool amb_monitor_push(amb_monitor *state, int32_t ecg_counts, int16_t scg_counts);
bool amb_monitor_push_accel(amb_monitor *state, const int16_t *counts);

/* Works through the queues. Returns true when *event is filled in, and false when they are empty.
 * The events of each queue do not depend on when this is called, unless samples are lost. */
bool amb_monitor_poll(amb_monitor *state, amb_event *event);

/* Of both queues, in the overrun events so far, modulo 2^32. For the main loop. */
static inline uint32_t amb_monitor_lost_samples(const amb_monitor *state)
{
    return state->lost_samples;
}

#ifdef __cplusplus
}
#endif

#endif
