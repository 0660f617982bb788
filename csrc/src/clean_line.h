/* The delay line of both cleaners. An artefact is taken from it in place, along straight lines from
 * knot to knot, oldest first. Ages count samples back from the newest, which has age 0. */
#ifndef AMBULA_CLEAN_LINE_H
#define AMBULA_CLEAN_LINE_H

#include "ambula/clean.h"

/* Leaves line->held_uv to the caller. */
amb_status amb_line_init(amb_clean_line *line, uint16_t fs_hz, uint16_t delay_samples);

void amb_line_push(amb_clean_line *line, int16_t ecg_uv);

/* Over one knot's time about an age. Range: all of that time is held. */
int16_t amb_line_mean(const amb_clean_line *line, uint16_t age);

/* Draws the artefact on to a knot. One that is done already, or in the future, is ignored. */
void amb_line_draw(amb_clean_line *line, int16_t age, int16_t artefact_uv);

/* The same for a knot that may follow a stretch without any. There the artefact returns to the
 * baseline over two knots' time, and leaves it twelve before this one. Range: age below 16384. */
void amb_line_rejoin(amb_clean_line *line, int16_t age, int16_t artefact_uv);

/* The oldest sample, once there is one. If no knot has reached it, the artefact returns to the
 * baseline over two knots' time and stays there. */
bool amb_line_pull(amb_clean_line *line, amb_clean_result *result);

#endif
