/* The frame that the SCG stages share, and the part of amb_ensemble that cuts it. */
#ifndef AMBULA_SCG_FRAMES_H
#define AMBULA_SCG_FRAMES_H

#include "ambula/ectopic.h"
#include "ambula/scg_band.h"

#ifdef __cplusplus
extern "C" {
#endif

/* A point every 4 ms, from 112 ms before R to 396 ms after. */
#define AMB_SCG_POINTS 128
#define AMB_SCG_R_POINT 28

#define AMB_SCG_QUEUE 8

/* Private. */
typedef struct {
    uint16_t clock;
    uint16_t since_r_ticks;
    int16_t offset_q14;
    int16_t votes;
    uint8_t age_ticks;
    uint8_t first;
    uint8_t waiting;
    uint16_t r_clocks[AMB_SCG_QUEUE];
    amb_ectopic gate;
    int16_t ecg_uv[256];
    int16_t scg_g_q14[256];
} amb_scg_frames;

#ifdef __cplusplus
}
#endif

#endif
