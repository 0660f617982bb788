/* What speaks for a candidate beat, in 16ths of an octave of height. `last` is the last beat; the
 * marks that wait follow it in memory, up to `end`. */
#ifndef AMBULA_SRC_QRS_WEIGH_H
#define AMBULA_SRC_QRS_WEIGH_H

#include "ambula/qrs.h"

/* A peak further below the level than this is not a beat, whatever the rhythm. */
#define AMB_WEIGH_HOPELESS_Q4 36

/* Sets the mark's evidence from its height and shape. Above zero it is more likely a beat. */
void amb_weigh_mark(amb_qrs_usual *usual, int16_t usual_lean_q8, amb_qrs_mark *mark);

/* Whether the best run of beats, in evidence and rhythm, takes in the oldest mark that waits. */
bool amb_weigh_oldest(amb_qrs_usual *usual, amb_qrs_mark *last, amb_qrs_mark *end,
                      uint16_t now_ticks_q5);

/* Learns from the verdict on that mark. */
void amb_weigh_learn(amb_qrs_usual *usual, const amb_qrs_mark *last, bool is_beat);

#endif
