/* Cuts a frame of the SCG for each normal beat. */
#ifndef AMBULA_SRC_SCG_FRAMES_H
#define AMBULA_SRC_SCG_FRAMES_H

#include "ambula/scg_frames.h"

/* The state must be all zeros. */
void amb_scg_frames_open(amb_scg_frames *state);

/* Returns true when the points are filled in; their R is then state->age_ticks old. Whether R
 * points up or down is learned only while `learning`, so that the reference cannot move later. */
bool amb_scg_frames_step(amb_scg_frames *state, const amb_scg_tick *tick, bool learning,
                         int16_t *points_g_q14);

#endif
